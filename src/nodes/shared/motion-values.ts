import { snapToWhole } from '../../lib/numbers';
import { quote } from '../../lib/values/quote';
import { isLeftOut, toNumber } from '../../lib/values/read';
import { fieldsOf, isRecord, unpack } from '../../lib/values/structure';
import type { Values } from './inbox';

/**
 * An object in place of the main value brings values of its own, which go before the node's.
 * Any other field is refused: with `speed` or `mode` ignored, the wrong move would be made.
 */
export function withOwnValues(values: Values, main: string): Values {
  const given = unpack(values[main], main);
  if (!isRecord(given)) return { ...values, [main]: given };
  const names = Object.keys(values);
  const refusal = (key: string): string =>
    `The ${main} comes as an object, which can hold ${names.join(', ')}, but not ${quote(key)}.`;
  const own = Object.entries(fieldsOf(given, names, refusal));
  const brought = own.filter(([name, value]) => name === main || !isLeftOut(value));
  return { ...values, [main]: undefined, ...Object.fromEntries(brought) };
}

/** A velocity or an acceleration, which in internal units has to be whole. */
export function toRate(value: unknown, name: string, unit: string): number {
  return snapToWhole(toNumber(value, name, { unit }));
}

export function optionalRate(value: unknown, name: string, unit: string): number | undefined {
  return isLeftOut(value) ? undefined : toRate(value, name, unit);
}
