import { TmclError } from '../../lib/errors';
import { quote, toNumber } from '../../lib/numbers';
import type { Values } from './inbox';

/**
 * An object in place of the main value brings values of its own, which go before the node's.
 * Any other field is refused: with `speed` or `mode` ignored, the wrong move would be made.
 */
export function withOwnValues(values: Values, main: string): Values {
  const given = values[main];
  if (Object.prototype.toString.call(given) !== '[object Object]') return values;
  const own = Object.entries(given as object).filter(([, value]) => value !== undefined);
  const stray = own.find(([name]) => !Object.hasOwn(values, name));
  if (stray) {
    const text = `The ${main} comes as an object, which can hold ${Object.keys(values).join(', ')}, but not ${quote(stray[0])}.`;
    throw new TmclError('TMCL_INVALID_INPUT', text);
  }
  return { ...values, [main]: undefined, ...Object.fromEntries(own) };
}

export function optionalNumber(value: unknown, name: string): number | undefined {
  return value === undefined ? undefined : toNumber(value, name);
}
