import { MOVE_MODES } from '../lib/jobs/target';
import { actionNode } from './shared/action-node';
import { MotionFollower } from './shared/motion-follower';
import { optionalRate, withOwnValues } from './shared/motion-values';
import { OPTIONAL, PAYLOAD } from './shared/typed-input';

export = actionNode('tmcl-move', (settings, to) => {
  const { axis } = to;
  const follower = new MotionFollower(to);
  const options = {
    mode: settings.choice('mode', MOVE_MODES),
    wait: settings.flag('wait', true),
    whenBusy: settings.choice('whenBusy', ['replace', 'queue']),
    timeoutMs: settings.durationMs('timeout'),
  };
  return {
    inputs: { position: PAYLOAD, velocity: OPTIONAL, acceleration: OPTIONAL },
    handle(values, call) {
      const { position, velocity, acceleration } = withOwnValues(values, 'position');
      const { positionUnit, velocityUnit, accelerationUnit } = axis.scale;
      const motion = axis.move(position, {
        ...options,
        ...call,
        velocity: optionalRate(velocity, 'velocity', velocityUnit),
        acceleration: optionalRate(acceleration, 'acceleration', accelerationUnit),
      });
      return follower.follow(motion, (arrived) => ({ unit: positionUnit, arrived }));
    },
  };
});
