import { TmclError } from '../errors';
import { quote } from '../values/quote';
import { toBoolean, toNumber, requireOneOf } from '../values/read';

type Check = (value: unknown, name: string) => unknown;

/** For what the types rule out, and a caller in plain JavaScript can still pass. */
export function invalidArgument(name: string, expected: string, value: unknown): TmclError {
  const text = `The ${name} must be ${expected}, but is ${quote(value)}.`;
  return new TmclError('TMCL_INVALID_INPUT', text);
}

export function requireFunction(value: unknown, name: string): unknown {
  if (typeof value !== 'function') throw invalidArgument(name, 'a function', value);
  return value;
}

function toDuration(value: unknown, name: string): number {
  const durationMs = value === Infinity ? value : toNumber(value, name);
  if (durationMs <= 0) throw invalidArgument(name, 'above 0', value);
  return durationMs;
}

/** The options that the inner calls take on trust, since a node has checked them as its settings. */
const CHECKS = new Map<string, Check>([
  ...['wait', 'allowHazardous', 'store', 'dryRun', 'run', 'autostart', 'together', 'initial'].map(
    (name) => [name, toBoolean] as const,
  ),
  ['timeoutMs', toDuration],
  ['keepAliveMs', toDuration],
  ['onPoint', requireFunction],
  ['onProgress', requireFunction],
  [
    'whenBusy',
    (value, name) => {
      requireOneOf(name, value as string, ['replace', 'queue']);
      return value;
    },
  ],
]);

/** Without this, `run: 'false'` would start a program. Null counts as left out. */
export function checkOptions<Options extends object>(given: Options | undefined): Partial<Options> {
  // Else `move(5, 'relative')` would be an absolute move.
  if (typeof (given ?? {}) !== 'object') throw invalidArgument('options', 'an object', given);
  const entries = Object.entries({ ...given })
    .filter(([, value]) => value !== undefined && value !== null)
    .map(([name, value]) => [name, CHECKS.get(name)?.(value, name) ?? value]);
  return Object.fromEntries(entries) as Partial<Options>;
}
