import { motionTimeout } from '../motor/faults';
import { aimAt, type Leg, travel } from '../motor/leg';
import { interrupted, type Motion, type Plan } from '../motor/motion';
import { AP } from '../protocol/parameter-numbers';
import { outOfRange } from '../units/limits';
import { type AxisParts, requireReference } from './axis-parts';
import { legTo } from './move';

export interface RotateRequest {
  /** Signed. */
  readonly velocity: number;
  readonly acceleration?: number;
  readonly wait: boolean;
  readonly ticket: number;
}

/** Towards a soft limit it is a move to that limit, so the module ends it even if the host dies. */
export async function planRotate(axis: AxisParts, request: RotateRequest): Promise<Plan> {
  const { motor, limits, scale } = axis;
  const direction = Math.sign(request.velocity) * scale.sign + 0;
  const ramp = { acceleration: request.acceleration, velocity: Math.abs(request.velocity) };
  const end = direction === 0 ? undefined : limits.end(direction);
  const leg = end === undefined ? endlessLeg(axis, direction, ramp) : legTo(axis, end, ramp);
  leg.aim(false);
  leg.permit?.();
  const from = end === undefined ? undefined : await motor.positionSince(request.ticket);
  if (end !== undefined && from !== undefined) {
    if ((end - from) * direction < 0) {
      throw outOfRange(
        `The axis is at ${limits.describe(from)}, beyond its limit of ${limits.describe(end)}. It can only go back.`,
      );
    }
    limits.checkSpan(from, end);
  }
  return {
    async execute(motion) {
      const position = await rotate(axis, motion, leg, direction, request.wait);
      // Renewed at its limit, a jog does not arrive again and again.
      if (position === end && position !== from) motor.arrived.emit(position);
    },
  };
}

function endlessLeg(
  axis: AxisParts,
  direction: number,
  ramp: Pick<RotateRequest, 'velocity' | 'acceleration'>,
): Leg {
  const { motor, speeds, limits } = axis;
  return {
    softLimit: limits.end,
    permit() {
      if (direction !== 0) requireReference(axis);
    },
    aim(isTurning) {
      const pace = speeds.pace(ramp, {
        hasTarget: false,
        isTurning,
        share: motor.interlock.speedShare,
      });
      return (
        pace && aimAt(motor, { kind: 'velocity', velocity: direction * pace.speed }, pace.overlay)
      );
    },
  };
}

/** Gives the position at which it has ended: at its limit, or at a velocity of 0. */
async function rotate(
  { motor, scale }: AxisParts,
  motion: Motion,
  leg: Leg,
  direction: number,
  wait: boolean,
): Promise<number> {
  const goal = (): number => {
    const { order } = motor.observer;
    return order?.kind === 'velocity'
      ? order.velocity
      : direction * (motor.registers.held(AP.maxVelocity) ?? 0);
  };
  const last = await travel(motor, motion, leg, {
    onStart() {
      if (!wait) motion.report({ outcome: 'started', value: scale.toVelocity(goal()) });
    },
    until(sighting) {
      const { velocity, verdict, isLate } = sighting;
      if (motion.isAwaited && velocity === goal())
        motion.report({ outcome: 'done', value: scale.toVelocity(velocity) });
      return verdict === 'arrived' || verdict === 'rests' || (isLate && motion.isAwaited)
        ? sighting
        : undefined;
    },
  });
  if (last.verdict !== 'arrived' && last.verdict !== 'rests')
    throw motionTimeout(motor.where, 'the motor did not reach its speed, and has been stopped.');
  // The soft limit came before the speed.
  motion.report(interrupted('stopped'));
  return last.position;
}
