import { TmclError } from '../../errors';
import type { Lifetime } from '../../async/lifetime';

interface Claim {
  readonly path: string;
  readonly life: Lifetime;
  readonly released: Promise<void>;
}

const claims = new Map<string, Claim>();

/**
 * Reserves a device for one bus of this process, and gives the function that releases it. The
 * system's lock would keep a second bus out too, but could not say who has the port, nor wait for it.
 */
export async function claimPort(device: string, path: string, life: Lifetime): Promise<() => void> {
  for (let held = claims.get(device); held; held = claims.get(device)) {
    if (!held.life.reason) {
      const alias = held.path === path ? '' : ` as ${held.path}`;
      const text = `${path} is already used by another bus${alias}. Let all axes on one port share one bus.`;
      throw new TmclError('TMCL_INVALID_CONFIG', text);
    }
    // Its holder is on the way out, as in a redeploy.
    await held.released;
  }
  life.throwIfEnded();
  let announce: () => void;
  claims.set(device, { path, life, released: new Promise((resolve) => (announce = resolve)) });
  return () => {
    claims.delete(device);
    announce();
  };
}
