import { simulate } from './simulate';

export const SEED = 1140;

/**
 * Simulates with one method of the host replaced by what `replace` makes of the original.
 * @param options As for `simulate`. With the right `themes` the damage is found sooner.
 */
export async function sabotaged(prototype, method, replace, options) {
  const original = prototype[method];
  if (typeof original !== 'function') throw new Error(`There is no method ${method} to sabotage.`);
  prototype[method] = replace(original);
  try {
    await simulate({ framings: ['binary'], seed: SEED, numRuns: 1000, shrinks: false, ...options });
  } finally {
    prototype[method] = original;
  }
}
