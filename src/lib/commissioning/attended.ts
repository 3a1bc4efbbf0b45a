import type { Lifetime } from '../async/lifetime';
import type { Axis } from '../motion/axis';
import type { MotionSpec, Outcome } from '../motion/motion';

/** Runs a motion that somebody attends. It stops when they leave, whatever `stopOnClose` says. */
export function runAttended(
  axis: Axis,
  attendant: Lifetime,
  { state, plan }: Pick<MotionSpec, 'state' | 'plan'>,
): Promise<Outcome> {
  return axis.motor.run({
    state,
    plan,
    whenBusy: 'replace',
    owners: [axis.life, attendant],
    stopsWithOwner: true,
    async check(survey) {
      await axis.ready();
      await survey.catchUpWithProgram();
    },
  });
}

/** The speed of a move that asks for none, in the axis's unit. */
export function workingVelocity({ config, scale, speeds }: Axis): number {
  return config.velocity ?? Math.abs(scale.toVelocity(speeds.cruise()));
}
