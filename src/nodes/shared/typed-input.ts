import type { Node, NodeAPI, NodeMessage } from 'node-red';
import { messageOf, TmclError } from '../../lib/errors';
import { quote } from '../../lib/values/quote';
import { isBlank } from '../../lib/values/read';
import { invalidSetting, type Settings } from './settings';

/** A setting `x` whose companion `xType` says where its value comes from. */
export interface TypedInput {
  readonly defaultType: 'msg' | 'num';
  readonly defaultValue: string;
  /** It may be left blank, and a message need not bring it. */
  readonly optional?: boolean;
}

export const PAYLOAD: TypedInput = { defaultType: 'msg', defaultValue: 'payload' };
export const OPTIONAL: TypedInput = { defaultType: 'num', defaultValue: '', optional: true };

/** Calls back once: at once if it can, else when JSONata or a context store has answered. */
export type Evaluate = (msg: NodeMessage, done: (error?: Error, value?: unknown) => void) => void;

/** Left as they were typed, since Node-RED would turn a blank number into 0. */
const LITERALS = ['num', 'str', 'bool'];
const CONTEXTS = ['flow', 'global'];
const TYPES = ['msg', 'env', 'json', 'jsonata', ...LITERALS, ...CONTEXTS] as const;

/** Node-RED gives empty text for a variable that is not set, which must not pass for "not given". */
function isUnset(type: string, value: unknown): boolean {
  return type === 'env' ? value === '' : value === undefined && CONTEXTS.includes(type);
}

export function evaluator(
  RED: NodeAPI,
  node: Node,
  settings: Settings,
  name: string,
  { defaultType, defaultValue, optional }: TypedInput,
): Evaluate {
  const type = settings.choice(`${name}Type`, TYPES, defaultType);
  const given = settings.value(name) ?? (type === defaultType ? defaultValue : '');
  if (optional && isBlank(given)) return (_, done) => done();
  if (LITERALS.includes(type)) return (_, done) => done(undefined, given);
  if (typeof given !== 'string' || isBlank(given)) {
    throw invalidSetting(name, `a name or expression of type ${type}`, given);
  }

  const unreadable = (reason: string): TmclError =>
    new TmclError(
      'TMCL_INVALID_INPUT',
      `Cannot get the ${name} from ${type} ${quote(given)}: ${reason}.`,
    );
  return (msg, done) => {
    let isDone = false;
    const finish = (error: unknown, value?: unknown): void => {
      if (isDone) return;
      isDone = true;
      // JSONata's errors are plain objects.
      if (error) done(unreadable(messageOf((error as Partial<Error>).message ?? error)));
      else if (isUnset(type, value)) done(unreadable('it is not set'));
      else done(undefined, value);
    };
    try {
      RED.util.evaluateNodeProperty(given, type, node, msg, finish);
    } catch (error) {
      finish(error);
    }
  };
}
