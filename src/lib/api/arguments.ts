import { TmclError } from '../errors';
import { quote } from '../numbers';

/** For what the types rule out, and a caller in plain JavaScript can still pass. */
export function invalidArgument(name: string, expected: string, value: unknown): TmclError {
  const text = `The ${name} must be ${expected}, but is ${quote(value)}.`;
  return new TmclError('TMCL_INVALID_INPUT', text);
}
