import type { MoveOptions } from '../lib/axis/axis';
import { digitalInput } from '../lib/jobs/digital-input';
import { MOVE_MODES } from '../lib/jobs/target';
import { WAYS } from '../lib/units/positions';
import { actionNode } from './shared/action-node';
import { MotionFollower } from './shared/motion-follower';
import { optionalRate, withOwnValues } from './shared/motion-values';
import type { Settings } from './shared/settings';
import { OPTIONAL, PAYLOAD } from './shared/typed-input';

/** Only the settings that apply, since the form keeps the others out of sight. */
function moveOptions(settings: Settings): MoveOptions {
  const mode = settings.choice('mode', MOVE_MODES);
  const until = settings.text('until');
  return {
    mode,
    way: mode === 'absolute' ? settings.choice('way', WAYS) : undefined,
    wait: settings.flag('wait', true),
    whenBusy: settings.choice('whenBusy', ['replace', 'queue'] as const),
    timeoutMs: settings.durationMs('timeout'),
    ...(until !== undefined && {
      until: digitalInput(until, 'TMCL_INVALID_CONFIG').name,
      untilLevel: settings.flag('untilLevel', true),
    }),
  };
}

export = actionNode('tmcl-move', (settings, to) => {
  const { axis } = to;
  const follower = new MotionFollower(to);
  const options = moveOptions(settings);
  return {
    inputs: { position: PAYLOAD, velocity: OPTIONAL, acceleration: OPTIONAL },
    handle(values, call) {
      const { position, velocity, acceleration } = withOwnValues(values, 'position');
      const { positionUnit, velocityUnit, accelerationUnit } = axis.scale;
      let realVelocity: number | null = null;
      const motion = axis.move(position, {
        ...options,
        ...call,
        velocity: optionalRate(velocity, 'velocity', velocityUnit),
        acceleration: optionalRate(acceleration, 'acceleration', accelerationUnit),
        onStart: (set) => (realVelocity = set),
      });
      return follower.follow(motion, ({ outcome, value, triggeredAt }) => ({
        unit: positionUnit,
        arrived: outcome === 'done',
        name: axis.nameAt(value)?.name ?? null,
        velocity: realVelocity,
        ...(triggeredAt !== undefined && { triggeredAt }),
      }));
    },
  };
});
