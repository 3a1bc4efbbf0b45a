import { type ErrorCode, TmclError } from './errors';

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const LONGEST_NUMBER = 64;
const LONGEST_QUOTE = 60;

export function isBlank(value: unknown): boolean {
  return value === undefined || (typeof value === 'string' && value.trim() === '');
}

/** A user's value for an error text: short, and free of characters that a terminal would obey. */
export function quote(value: unknown): string {
  if (value === undefined) return 'nothing';
  if (typeof value === 'string') {
    const shown = value.length > LONGEST_QUOTE ? `${value.slice(0, LONGEST_QUOTE)}…` : value;
    return `"${shown.replace(/\p{C}/gu, codePoint)}"`;
  }
  if (typeof value === 'number' || typeof value === 'boolean' || value === null) {
    return String(value);
  }
  if (Array.isArray(value)) return 'an array';
  return ArrayBuffer.isView(value) ? 'a buffer' : `a value of type ${typeof value}`;
}

function codePoint(character: string): string {
  return `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}`;
}

/** A finite number, or decimal text that is nothing but one. Nothing else is read as a number. */
export function toNumber(
  value: unknown,
  name: string,
  code: ErrorCode = 'TMCL_INVALID_INPUT',
): number {
  const text = typeof value === 'string' ? value.trim() : '';
  const number = text.length <= LONGEST_NUMBER && DECIMAL.test(text) ? Number(text) : value;
  if (typeof number === 'number' && Number.isFinite(number)) return number + 0;
  throw new TmclError(code, `The ${name} must be a number, but is ${quote(value)}.`);
}

export function toInteger(
  value: unknown,
  name: string,
  code: ErrorCode = 'TMCL_INVALID_INPUT',
): number {
  const number = toNumber(value, name, code);
  if (Number.isInteger(number)) return number;
  throw new TmclError(code, `The ${name} must be a whole number, but is ${number}.`);
}

/** Without the noise of binary fractions, and never minus zero. */
export function tidy(value: number, digits = 14): number {
  return Number.isInteger(value) ? value + 0 : Number(value.toPrecision(digits));
}

/** Halves go away from zero, so that mirrored moves stay mirrored. */
export function roundEvenly(value: number): number {
  return Math.sign(value) * Math.round(Math.abs(value)) + 0;
}

export function clamp(value: number, min: number, max: number): number {
  return Math.min(max, Math.max(min, value));
}

const BOOLEANS = new Map([
  ...['true', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'off', '0'].map((word) => [word, false] as const),
]);

/** True and false, 1 and 0, and those or "on" and "off" as text. Nothing else is truthy or falsy. */
export function toBoolean(
  value: unknown,
  name: string,
  code: ErrorCode = 'TMCL_INVALID_INPUT',
): boolean {
  const isWord =
    typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
  const result = isWord ? BOOLEANS.get(String(value).trim().toLowerCase()) : undefined;
  if (result !== undefined) return result;
  throw new TmclError(
    code,
    `The ${name} must be true, false, 1, 0, "on" or "off", but is ${quote(value)}.`,
  );
}
