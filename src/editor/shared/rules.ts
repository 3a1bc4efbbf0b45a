import { readNumber } from '../../lib/values/read';
import { asNumber, isBlank, isEnv } from './settings';
import { text } from './text';

export interface NumberRule {
  readonly required?: boolean;
  readonly whole?: boolean;
  readonly positive?: boolean;
  readonly min?: number;
  readonly max?: number;
}

export const BYTE: NumberRule = { whole: true, min: 0, max: 255 };

function whyNoNumber(value: unknown, { whole }: NumberRule, unit: string | undefined): string {
  const parsed = readNumber(value, { unit });
  if (parsed.kind === 'ambiguous') {
    return text('common.problems.ambiguous', { decimal: parsed.decimal, whole: parsed.whole });
  }
  if (parsed.kind === 'grouped') return text('common.problems.grouped');
  if (parsed.kind === 'otherUnit' && unit) {
    return text('common.problems.otherUnit', { unit, given: parsed.unit });
  }
  return text(whole ? 'common.problems.whole' : 'common.problems.number');
}

/** @param unit As shown beside the field. It may follow the number. */
export function numberProblem(value: unknown, rule: NumberRule, unit?: string): string | undefined {
  const { required, whole, positive, min = -Infinity, max = Infinity } = rule;
  if (isEnv(value)) return undefined;
  if (isBlank(value)) return required ? text('common.problems.required') : undefined;
  const number = asNumber(value, unit);
  if (Number.isNaN(number)) return whyNoNumber(value, rule, unit);
  if (whole && !Number.isInteger(number)) return text('common.problems.whole');
  if (positive && number <= 0) return text('common.problems.positive');
  if (number >= min && number <= max) return undefined;
  return max === Infinity
    ? text('common.problems.atLeast', { min })
    : text('common.problems.range', { min, max });
}
