import type { Parameter } from '../models/parameter';
import { readBoolean, toInteger, type ValueOptions } from '../values/read';

export function isSwitch({ min, max, allowed }: Parameter): boolean {
  return min === 0 && max === 1 && !allowed;
}

/** A whole number. A parameter that is 0 or 1 also takes true, false, "on" and "off". */
export function toRawValue(
  parameter: Parameter | undefined,
  input: unknown,
  name: string,
  options?: ValueOptions,
): number {
  const level = parameter && isSwitch(parameter) ? readBoolean(input) : undefined;
  return level === undefined ? toInteger(input, name, options) : Number(level);
}
