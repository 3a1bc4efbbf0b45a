import { TmclError } from '../errors';
import { PPS_AP } from '../models/parameter-variants';
import { stillMoving } from '../motor/faults';
import type { Motor } from '../motor/motor';
import { couldPassLimit } from '../motor/room';
import { AP } from '../protocol/parameter-numbers';
import { RESCALED } from '../units/divisors';
import { outOfRange, short } from '../units/limits';
import type { AxisParts } from './axis-parts';
import { setResolution } from './microsteps';

/** They set how a motor that is under way speeds up and brakes. */
export const RAMP_PARAMETERS: readonly number[] = [
  AP.maxVelocity,
  AP.maxAcceleration,
  AP.maxDeceleration,
  PPS_AP.lowSpeedAcceleration,
  PPS_AP.lowSpeedThreshold,
  PPS_AP.lowSpeedDeceleration,
];

/** For a job in its turn that must not change settings under a turning motor. */
export async function requireStandstill(motor: Motor, what: string, ticket: number): Promise<void> {
  if (motor.isBusy || motor.queue.hasBefore(ticket)) throw stillMoving(motor.where, what);
  await motor.queue.unwound();
  if ((await motor.sample()).velocity !== 0) throw stillMoving(motor.where, what);
  await motor.registers.hold(new Map());
}

/** Microsteps or a divisor, for a motor at standstill. */
export function setScale(axis: AxisParts, parameter: number, value: number): Promise<void> {
  return parameter === AP.microstepResolution
    ? setResolution(axis, value)
    : axis.motor.registers.set(parameter, value);
}

/**
 * Whether a setting may go to the module now. If not, it is refused, or has been noted and comes
 * into force when the motor rests.
 */
export async function admitSetting(
  axis: AxisParts,
  parameter: number,
  value: number,
): Promise<boolean> {
  const { motor, speeds, scale, config, limits } = axis;
  const { registers, motion, where } = motor;
  const isSpeed = RESCALED.some((name) => AP[name] === parameter);
  if (parameter === AP.maxVelocity && config.maxVelocity !== undefined && value > speeds.fastest) {
    const velocity = short(value * scale.speedStep(registers.base(AP.pulseDivisor)));
    throw outOfRange(
      `A maxVelocity of ${value} is ${velocity} ${scale.velocityUnit}, above the top velocity, the axis's maxVelocity of ${config.maxVelocity} ${scale.velocityUnit}.`,
    );
  }
  if (motor.isAtRest || !(isSpeed || RAMP_PARAMETERS.includes(parameter))) return true;
  const isRate = !isSpeed && parameter !== PPS_AP.lowSpeedThreshold;
  // The value is meant for the axis's own divisors.
  const isMisread =
    registers.isLent(AP.pulseDivisor) || (isRate && registers.isLent(AP.rampDivisor));
  const steered = motion?.spec.style === 'steered' ? motion.spec.state : undefined;
  // A rotation has a velocity of its own, and so has a move under an override.
  const isOverridden = steered && motor.interlock.speedShare !== 1;
  const isOverruled = parameter === AP.maxVelocity && (steered === 'rotating' || isOverridden);
  // On a gentler ramp the move could pass its target, and come back against the backlash.
  const mayOvershoot = isRate && value > 0 && steered === 'moving' && config.backlash !== 0;
  if (isMisread || isOverruled || mayOvershoot) {
    await registers.setBase(parameter, value);
    return false;
  }
  if (isSpeed || motor.activity === 'resting') return true;
  if (isRate && value === 0)
    throw stillMoving(where, 'an acceleration of 0, with which nothing could stop it,');
  if (!(await couldPassLimit(motor, new Map([[parameter, value]]), limits.end))) return true;
  const text = `${where} is moving, and could not stop before its soft limit on so gentle a ramp. Stop it first.`;
  throw new TmclError('TMCL_REJECTED', text);
}
