import { createRequire } from 'node:module';
import { messageOf, TmclError } from '../errors';

/** Loads a native package on first use, so that a broken one takes down only its own transport. */
export function loadPackage(name: string, remedy: string): unknown {
  try {
    return createRequire(__filename)(name);
  } catch (cause) {
    const [reason] = messageOf(cause).split('\n');
    const text = `The ${name} package could not be loaded (${String(reason)}). ${remedy}`;
    throw new TmclError('TMCL_NOT_CONNECTED', text, { cause });
  }
}
