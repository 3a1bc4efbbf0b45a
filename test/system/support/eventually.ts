import { setTimeout as sleep } from 'node:timers/promises';

/** Asks again and again, until the probe gives something. */
export async function eventually<T>(what: string, probe: () => Promise<T>): Promise<T> {
  for (const signal = AbortSignal.timeout(30_000); !signal.aborted; await sleep(25)) {
    const found = await probe();
    if (found) return found;
  }
  throw new Error(`Timed out while waiting until ${what}`);
}
