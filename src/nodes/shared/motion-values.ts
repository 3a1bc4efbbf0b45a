import { toNumber } from '../../lib/numbers';
import type { Values } from './inbox';

/** An object in place of the main value brings values of its own, which go before the node's. */
export function withOwnValues(values: Values, main: string): Values {
  const given = values[main];
  if (Object.prototype.toString.call(given) !== '[object Object]') return values;
  const own = Object.entries(given as object).filter(([, value]) => value !== undefined);
  return { ...values, [main]: undefined, ...Object.fromEntries(own) };
}

export function optionalNumber(value: unknown, name: string): number | undefined {
  return value === undefined ? undefined : toNumber(value, name);
}
