import { TmclError } from '../../lib/errors';
import { quote } from '../../lib/values/quote';
import { isBlank, toBoolean, toInteger, toNumber } from '../../lib/values/read';

export interface NumberRule {
  readonly whole?: boolean;
  readonly min?: number;
  readonly max?: number;
  /** May follow the number. */
  readonly unit?: string;
}

const CODE = 'TMCL_INVALID_CONFIG';
/** Node-RED leaves such a reference in place when the variable is not set. */
const ENV_REFERENCE = /^\$(\{[^}]+\}|\([^)]+\))$/;
/** The settings whose unit depends on no other. */
const FIXED_UNITS: Record<string, string | undefined> = {
  timeout: 'ms',
  pollInterval: 'ms',
  interval: 'ms',
  debounce: 'ms',
  heartbeat: 'ms',
  baudRate: 'bit/s',
  bitRate: 'bit/s',
  runCurrent: 'A',
  standbyCurrent: 'A',
};

export function invalidSetting(name: string, expected: string, value: unknown): TmclError {
  return new TmclError(CODE, `The setting ${name} must be ${expected}, but is ${quote(value)}.`);
}

/** Reads a node's saved settings. Any may be text, and a missing or blank one takes its default. */
export class Settings {
  constructor(private readonly saved: object) {}

  /** Undefined if it is missing or blank. */
  value(name: string): unknown {
    const value = (this.saved as Record<string, unknown>)[name];
    if (typeof value === 'string' && ENV_REFERENCE.test(value)) {
      const text = `The setting ${name} names the environment variable ${quote(value)}, which is not set.`;
      throw new TmclError(CODE, text);
    }
    return value === null || isBlank(value) ? undefined : value;
  }

  text(name: string): string | undefined {
    const value = this.value(name);
    if (value === undefined) return undefined;
    if (typeof value === 'string' || typeof value === 'number') return String(value).trim();
    throw invalidSetting(name, 'text', value);
  }

  number(name: string, rule: NumberRule = {}): number | undefined {
    const { whole, min = -Infinity, max = Infinity, unit = FIXED_UNITS[name] } = rule;
    const value = this.value(name);
    if (value === undefined) return undefined;
    const number = (whole ? toInteger : toNumber)(value, `setting ${name}`, { code: CODE, unit });
    if (number >= min && number <= max) return number;
    throw invalidSetting(name, max < Infinity ? `from ${min} to ${max}` : `${min} or more`, number);
  }

  /** For a setting in seconds. */
  durationMs(name: string): number | undefined {
    const seconds = this.number(name, { unit: 's' });
    if (seconds === undefined) return undefined;
    if (seconds > 0) return seconds * 1000;
    throw invalidSetting(name, 'above 0', seconds);
  }

  flag(name: string, fallback: boolean): boolean {
    return toBoolean(this.value(name) ?? fallback, `setting ${name}`, { code: CODE });
  }

  /** By default the first option. */
  choice<T extends string>(name: string, options: readonly [T, ...T[]], fallback = options[0]): T {
    const text = this.text(name) ?? fallback;
    const option = options.find((it) => it === text);
    if (option === undefined) throw invalidSetting(name, `one of ${options.join(', ')}`, text);
    return option;
  }

  /** As text, which is all that a variable can hold, a list is JSON or words with commas. */
  list(name: string): unknown[] | undefined {
    const value = this.value(name);
    if (value === undefined || Array.isArray(value)) return value;
    if (typeof value !== 'string') throw invalidSetting(name, 'a list', value);
    if (!value.trimStart().startsWith('[')) return value.split(',');
    try {
      return JSON.parse(value) as unknown[];
    } catch {
      throw invalidSetting(name, 'a list', value);
    }
  }
}
