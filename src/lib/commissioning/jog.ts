import type { Lifetime } from '../async/lifetime';
import type { Axis } from '../motion/axis';
import type { DIRECTIONS } from '../motion/plans/reference';
import { planRotate } from '../motion/plans/rotate';
import { runAttended, workingVelocity } from './attended';

/** Leaves a fifth of the promised 500 ms for the stop to get onto the line. */
export const JOG_TERM_MS = 400;

export interface JogRequest {
  readonly direction: (typeof DIRECTIONS)[number];
  /** Above 0. By default the axis's. */
  readonly velocity?: number;
}

/** `interrupted`: by a stop, a fault or another motion. */
export type JogEnd = 'limit' | 'interrupted';

/** Turns the motor for as long as `life` lasts, and no further than a soft limit. */
export async function jog(axis: Axis, request: JogRequest, life: Lifetime): Promise<JogEnd> {
  axis.speeds.precheck(request);
  const sign = request.direction === 'positive' ? 1 : -1;
  let turning = Promise.resolve();
  const outcome = await runAttended(axis, life, {
    state: 'rotating',
    async plan(survey) {
      const velocity = sign * (request.velocity ?? workingVelocity(axis));
      const rotation = await planRotate(axis, { velocity, wait: false }, survey);
      return { execute: (run) => (turning = rotation.execute(run)) };
    },
  });
  if (outcome.kind === 'interrupted') return 'interrupted';
  // A fault is the motor's to tell, as for any rotation.
  return turning.then(
    () => 'limit',
    () => 'interrupted',
  );
}
