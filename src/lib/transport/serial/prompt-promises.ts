import type { Lifetime } from '../../async/lifetime';

/**
 * The binding calls back outside Node's bookkeeping, so from Node 26.4 the promises that a reply
 * settles would wait for the next timer. They do run before any immediate, and one that is
 * unreferenced comes after each turn of the event loop without ever waking it.
 */
export function keepPromisesPrompt(life: Lifetime): void {
  const again = (): void => {
    // eslint-disable-next-line no-restricted-globals -- this follows the event loop, not the time
    if (!life.reason) setImmediate(again).unref();
  };
  again();
}
