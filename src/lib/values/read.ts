import { type ErrorCode, TmclError } from '../errors';
import { snapToWhole } from '../numbers';
import { type Notation, type ParsedNumber, parseNumber } from './number-text';
import { quote } from './quote';
import { decoded } from './text';

export interface ValueOptions extends Notation {
  /** Of the refusal (`TMCL_INVALID_INPUT`). */
  readonly code?: ErrorCode;
}

export function isBlank(value: unknown): boolean {
  return value === undefined || (typeof value === 'string' && value.trim() === '');
}

/** Blank or null, which is how forms and JSON leave an optional value out. */
export function isLeftOut(value: unknown): boolean {
  return value === null || isBlank(decoded(value));
}

/** What a number, or text or a buffer with one, comes to. Never throws. */
export function readNumber(value: unknown, notation?: Notation): ParsedNumber {
  if (typeof value === 'number' && Number.isFinite(value)) {
    return { kind: 'number', value: value + 0 };
  }
  const text = decoded(value);
  return typeof text === 'string' ? parseNumber(text, notation) : { kind: 'none' };
}

/** Whether it is meant as a number, if an unclear one such as "1,200". "2nd" and "1A" are not. */
export function readsAsNumber(value: unknown, notation?: Notation): boolean {
  return !['none', 'otherUnit'].includes(readNumber(value, notation).kind);
}

export function toNumber(value: unknown, name: string, options: ValueOptions = {}): number {
  const parsed = readNumber(value, options);
  if (parsed.kind === 'number') return parsed.value;
  throw refusal(name, numberProblem(parsed, quote(decoded(value)), options.unit), options);
}

function numberProblem(parsed: ParsedNumber, given: string, unit: string | undefined): string {
  switch (parsed.kind) {
    case 'ambiguous':
      return `is ${given}, which could be ${parsed.decimal} or ${parsed.whole}. Write one of those`;
    case 'grouped':
      return `must be a number without thousands separators, but is ${given}`;
    case 'otherUnit':
      return unit
        ? `must be a number in ${unit}, but ${given} is in ${parsed.unit}`
        : `must be a number without a unit, but is ${given}`;
    default:
      return `must be a number, but is ${given}`;
  }
}

export function toInteger(value: unknown, name: string, options: ValueOptions = {}): number {
  const number = snapToWhole(toNumber(value, name, options));
  if (Number.isInteger(number)) return number;
  throw refusal(name, `must be a whole number, but is ${number}`, options);
}

function refusal(name: string, problem: string, { code }: ValueOptions): TmclError {
  return new TmclError(code ?? 'TMCL_INVALID_INPUT', `The ${name} ${problem}.`);
}

const BOOLEANS = new Map([
  ...['true', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'off', '0'].map((word) => [word, false] as const),
]);

/** True and false, 1 and 0, and those or "on" and "off" as text. Nothing else is truthy or falsy. */
export function readBoolean(value: unknown): boolean | undefined {
  const word = decoded(value);
  const isWord = typeof word === 'string' || typeof word === 'number' || typeof word === 'boolean';
  return isWord ? BOOLEANS.get(String(word).trim().toLowerCase()) : undefined;
}

export function toBoolean(value: unknown, name: string, options: ValueOptions = {}): boolean {
  const level = readBoolean(value);
  if (level !== undefined) return level;
  const given = quote(decoded(value));
  throw refusal(name, `must be true, false, 1, 0, "on" or "off", but is ${given}`, options);
}

export function requireOneOf(name: string, value: string, choices: readonly string[]): void {
  if (choices.includes(value)) return;
  const text = `The ${name} must be one of ${choices.join(', ')}, but is ${quote(value)}.`;
  throw new TmclError('TMCL_INVALID_INPUT', text);
}
