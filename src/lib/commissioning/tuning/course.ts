import { TmclError } from '../../errors';
import type { Axis } from '../../axis/axis';
import { requireReference } from '../../jobs/axis-parts';
import { rampUnits, withOverlay } from '../../motor/kinematics';
import { outOfRange, short } from '../../units/limits';
import type { Overlay } from '../../motor/registers';
import { clamp, tidy } from '../../numbers';
import { AP } from '../../protocol/parameter-numbers';

/** Where and how fast the motor runs to and fro, in the axis's units. */
export interface Course {
  readonly from: number;
  readonly to: number;
  readonly velocity: number;
}

/** A course that has been checked, in the module's units. */
export interface RawCourse {
  readonly from: number;
  readonly to: number;
  readonly speed: number;
  readonly ramp: Overlay;
}

/** Of one stroke, at full speed. */
const SHORTEST_CRUISE_S = 0.5;
const PROPOSED_CRUISE_S = 1.5;
/** stallGuard2 measures the voltage that the turning motor induces, and a crawl induces none. */
const SLOWEST_RPM = 12;

/** From where the axis stands, at its working speed, towards the side that has more room. */
export async function proposeCourse(axis: Axis): Promise<Course> {
  await axis.ready();
  requireStallGuard(axis);
  const { minPosition = -Infinity, maxPosition = Infinity } = axis.config;
  const velocity = tidy(axis.speeds.usualVelocity, 4);
  const ramp = axis.speeds.fromRest({ velocity }, { hasTarget: true }).overlay;
  const length = tidy(strokeLength(axis, ramp, PROPOSED_CRUISE_S), 2);
  const here = tidy(axis.scale.toPosition(await axis.motor.readPosition()), 6);
  const within = (position: number): number => tidy(clamp(position, minPosition, maxPosition), 10);
  const stroke = maxPosition - here >= Math.min(length, here - minPosition) ? length : -length;
  const to = within(within(here) + stroke);
  return { from: within(to - stroke), to, velocity };
}

/** For an axis that is ready. */
export function checkCourse(axis: Axis, { from, to, velocity }: Course): RawCourse {
  const { scale, limits, speeds, motor } = axis;
  requireStallGuard(axis);
  requireReference(axis);
  const speed = speeds.raw(velocity);
  // With the axis's own pulse divisor, since the result is a setting for it.
  const ramp = new Map([...speeds.ramp(speed), [AP.maxVelocity, speed]]);
  const ends = {
    from: limits.target(scale.toMicrosteps(from)),
    to: limits.target(scale.toMicrosteps(to)),
  };
  limits.checkSpan(ends.from, ends.to);
  limits.checkSpan(motor.observer.last?.position ?? 0, ends.from);

  const rpm = (60 * speed * unitsOf(axis, ramp).pps) / scale.microstepsPerRev;
  if (rpm < SLOWEST_RPM) {
    throw outOfRange(
      `At ${velocity} ${scale.velocityUnit} the motor turns too slowly for stallGuard2. Tune at ${tidy((velocity * SLOWEST_RPM) / rpm, 2)} ${scale.velocityUnit} or more.`,
    );
  }
  const needed = strokeLength(axis, ramp, SHORTEST_CRUISE_S);
  if (Math.abs(to - from) < needed) {
    throw outOfRange(
      `At ${velocity} ${scale.velocityUnit} the run needs ${short(needed)} ${scale.positionUnit} between its ends, not ${short(Math.abs(to - from))}. Make it longer or slower.`,
    );
  }
  return { ...ends, speed, ramp };
}

function requireStallGuard({ module }: Axis): void {
  if (module.has('stopOnStallVelocity') && module.has('loadValue')) return;
  const text = `${module.where}: stallGuard2 is not known for this ${module.model.name}.`;
  throw new TmclError('TMCL_UNSUPPORTED', text);
}

/** Both ramps and that long at full speed, in the axis's unit. */
function strokeLength(axis: Axis, ramp: Overlay, cruiseS: number): number {
  const { registers } = axis.motor;
  const value = (parameter: number): number =>
    ramp.get(parameter) ?? registers.base(parameter) ?? 0;
  const units = unitsOf(axis, ramp);
  const pps = value(AP.maxVelocity) * units.pps;
  const rampsS = pps / (value(AP.maxAcceleration) * units.pps2);
  return Math.abs(axis.scale.toPosition(pps * (rampsS + cruiseS)));
}

function unitsOf({ module, motor }: Axis, ramp: Overlay): { pps: number; pps2: number } {
  const units = rampUnits(withOverlay(motor.registers, ramp));
  if (units) return units;
  const text = `${module.where}: the speed unit of this ${module.model.name} is not known.`;
  throw new TmclError('TMCL_UNSUPPORTED', text);
}
