import { text } from './text';
import { asNumber, isBlank, isEnv } from './settings';

export interface NumberRule {
  readonly required?: boolean;
  readonly whole?: boolean;
  readonly positive?: boolean;
  readonly min?: number;
  readonly max?: number;
}

export const BYTE: NumberRule = { whole: true, min: 0, max: 255 };

export function numberProblem(value: unknown, rule: NumberRule): string | undefined {
  const { required, whole, positive, min = -Infinity, max = Infinity } = rule;
  if (isEnv(value)) return undefined;
  if (isBlank(value)) return required ? text('common.problems.required') : undefined;
  const number = asNumber(value);
  if (Number.isNaN(number)) return text('common.problems.number');
  if (whole && !Number.isInteger(number)) return text('common.problems.whole');
  if (positive && number <= 0) return text('common.problems.positive');
  if (number >= min && number <= max) return undefined;
  return max === Infinity
    ? text('common.problems.atLeast', { min })
    : text('common.problems.range', { min, max });
}
