/** What is known of a number before it is read. */
export interface Notation {
  /** The only unit that may follow it. */
  readonly unit?: string;
  /** A comma is surely a decimal mark, so that `1,200` is 1.2. A dot always is one. */
  readonly decimalComma?: boolean;
}

export type ParsedNumber =
  | { readonly kind: 'number'; readonly value: number }
  /** Such as `1,200`. */
  | { readonly kind: 'ambiguous'; readonly decimal: number; readonly whole: number }
  /** Such as `1,200.5` or `1 200`. */
  | { readonly kind: 'grouped' }
  | { readonly kind: 'otherUnit'; readonly unit: string }
  | { readonly kind: 'none' };

const NONE = { kind: 'none' } as const;
const LONGEST_TEXT = 100;
/** The minus sign, and the hyphens and dashes that word processors put in its place. */
export const ODD_MINUS = /[\u2010-\u2013\u2212\ufe63\uff0d]/g;
const NUMBER = /^([+-]?(?:\d*[.,]\d+|\d+\.?)(?:e[+-]?\d+)?)\s*(.*)$/is;
const MAYBE_THOUSANDS = /^[+-]?[1-9]\d{0,2},\d{3}$/;
const GROUPED = /^[+-]?\d{1,3}([.,'’\s]\d{3})+([.,]\d+)?(?![\d.,])/;
const UNIT = /^[\p{L}°%][\p{L}°%/^²³ ]*[23]?$/u;

/** Other spellings of our units, those of the editor's languages among them. In lower case. */
const SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/^(micro|mikro|μ|u)(steps?|schritte?)/, 'microsteps'],
  [/^(degrees?|grad|°)(?=\/|$)/, 'deg'],
  [/^(revs|revolutions?|u)(?=\/|$)/, 'rev'],
  [/^rev\/min/, 'rpm'],
  [/^intern$/, 'internal'],
  [/^arms$/, 'a'],
  [/\/sec/, '/s'],
  [/\/s\/s$/, '/s2'],
];

/** NFKC makes a 2 of ², and one letter of the two that look like µ. */
function spelling(unit: string): string {
  const plain = unit.normalize('NFKC').toLowerCase().replace(/[\s^]/g, '');
  return SPELLINGS.reduce((text, [other, ours]) => text.replace(other, ours), plain);
}

/** The one reader of a number that a person or a device has written. */
export function parseNumber(written: string, { unit, decimalComma }: Notation = {}): ParsedNumber {
  const trimmed = written.trim();
  if (trimmed.length > LONGEST_TEXT) return NONE;
  const text = trimmed.replace(ODD_MINUS, '-');
  const [, digits, rest = ''] = NUMBER.exec(text) ?? [];
  if (digits === undefined) return NONE;
  if (rest && rest !== unit && !(unit && spelling(rest) === spelling(unit))) {
    if (UNIT.test(rest)) return { kind: 'otherUnit', unit: rest };
    return GROUPED.test(text) && /^[.,'’]?\d/.test(rest) ? { kind: 'grouped' } : NONE;
  }
  const value = Number(digits.replace(',', '.')) + 0;
  if (!decimalComma && MAYBE_THOUSANDS.test(digits)) {
    return { kind: 'ambiguous', decimal: value, whole: Number(digits.replace(',', '')) };
  }
  return Number.isFinite(value) ? { kind: 'number', value } : NONE;
}
