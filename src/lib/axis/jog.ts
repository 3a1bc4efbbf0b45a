import type { Lifetime } from '../async/lifetime';
import type { DIRECTIONS } from '../jobs/reference';
import { planRotate } from '../jobs/rotate';
import { takeTicket } from '../module/sequencer';
import type { Axis } from './axis';

export interface JogRequest {
  readonly direction: (typeof DIRECTIONS)[number];
  /** Above 0. By default the axis's. */
  readonly velocity?: number;
}

/** `interrupted`: by a stop, a fault or another motion. */
export type JogEnd = 'limit' | 'interrupted';

/** Turns the motor for as long as `life` lasts, whatever `stopOnClose` says, and no further than a soft limit. */
export async function jog(axis: Axis, request: JogRequest, life: Lifetime): Promise<JogEnd> {
  axis.speeds.precheck(request);
  const sign = request.direction === 'positive' ? 1 : -1;
  const ticket = takeTicket();
  let turning = Promise.resolve();
  const { outcome } = await axis.run(
    { owner: life, ticket },
    {
      state: 'rotating',
      style: 'steered',
      stopsWithOwner: true,
      async plan() {
        const velocity = sign * (request.velocity ?? axis.speeds.usualVelocity);
        const rotation = await planRotate(axis, { velocity, wait: false, ticket });
        return { execute: (motion) => (turning = rotation.execute(motion)) };
      },
    },
  );
  if (outcome === 'interrupted') return outcome;
  // A fault is the motor's to tell, as for any rotation.
  return turning.then(
    () => 'limit',
    () => 'interrupted',
  );
}
