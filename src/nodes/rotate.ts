import { actionNode } from './shared/action-node';
import { MotionFollower } from './shared/motion-follower';
import { optionalRate, toRate, withOwnValues } from './shared/motion-values';
import { amount } from './shared/status';
import { OPTIONAL, PAYLOAD } from './shared/typed-input';

const LONGEST_LEASE_MS = 3_600_000;

export = actionNode('tmcl-rotate', (settings, to) => {
  const { axis } = to;
  const { scale, motor } = axis;
  const wait = settings.flag('wait', false);
  const keepAliveMs =
    settings.number('keepAlive', { min: 0, max: LONGEST_LEASE_MS, unit: 'ms' }) || undefined;
  const follower = new MotionFollower(to, () => {
    const { last } = motor.observer;
    return last && scale.knowsSpeeds && scale.knowsPositions
      ? amount(scale.toVelocity(last.velocity), scale.velocityUnit)
      : undefined;
  });
  return {
    inputs: { velocity: PAYLOAD, acceleration: OPTIONAL },
    handle(values, call) {
      const { velocity, acceleration } = withOwnValues(values, 'velocity');
      const motion = axis.rotate(toRate(velocity, 'velocity', scale.velocityUnit), {
        ...call,
        wait,
        keepAliveMs,
        acceleration: optionalRate(acceleration, 'acceleration', scale.accelerationUnit),
      });
      return follower.follow(motion, () => ({ unit: scale.velocityUnit }));
    },
  };
});
