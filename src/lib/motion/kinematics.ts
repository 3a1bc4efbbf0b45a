import { pps2PerAccelerationUnit, ppsPerVelocityUnit } from '../models/units';
import { AP } from '../protocol/parameter-numbers';
import type { Module } from './module';
import type { MotorSettings } from './motor-settings';

/** What one raw unit is worth, in microsteps a second and a second squared. */
export interface RampUnits {
  readonly pps: number;
  readonly pps2: number;
}

/** Undefined where the module's units are not known. */
export function rampUnits(
  module: Module,
  settings: MotorSettings,
  rampDivisor = settings.current(AP.rampDivisor),
): RampUnits | undefined {
  if (module.model.speeds === 'pps') {
    return settings.current(AP.unitMode) === 0 ? undefined : { pps: 1, pps2: 1 };
  }
  const pulseDivisor = settings.current(AP.pulseDivisor);
  if (pulseDivisor === undefined || rampDivisor === undefined) return undefined;
  return {
    pps: ppsPerVelocityUnit(pulseDivisor),
    pps2: pps2PerAccelerationUnit(pulseDivisor, rampDivisor),
  };
}

/** How long a ramp takes. Distances are in microsteps and velocities raw. */
export class RampTimes {
  private constructor(
    private readonly ppsPerUnit: number,
    private readonly cruisePps: number,
    private readonly pps2: number,
  ) {}

  static inForce(module: Module, settings: MotorSettings): RampTimes | undefined {
    return RampTimes.of(module, settings, (parameter) => settings.current(parameter));
  }

  static of(
    module: Module,
    settings: MotorSettings,
    valueOf: (parameter: number) => number | undefined,
  ): RampTimes | undefined {
    const units = rampUnits(module, settings, valueOf(AP.rampDivisor));
    const acceleration = valueOf(AP.maxAcceleration) ?? 0;
    const gentlest = Math.min(acceleration, valueOf(AP.maxDeceleration) || acceleration);
    if (!units || gentlest <= 0) return undefined;
    const cruise = Math.max(1, valueOf(AP.maxVelocity) ?? 0);
    return new RampTimes(units.pps, cruise * units.pps, gentlest * units.pps2);
  }

  isGentlerThan(other: RampTimes): boolean {
    return this.pps2 < other.pps2;
  }

  /** If braking begins after this delay. */
  stoppingDistance(speed: number, delayMs: number): number {
    const pps = speed * this.ppsPerUnit;
    return (pps * delayMs) / 1000 + pps ** 2 / (2 * this.pps2);
  }

  speedChangeMs(from: number, to: number): number {
    return (1000 * Math.abs(to - from) * this.ppsPerUnit) / this.pps2;
  }

  /** To the target, by way of an overshoot if the motor is too fast to stop there. */
  travelMs(distance: number, velocity: number): number {
    const pps = velocity * this.ppsPerUnit;
    return 1000 * this.travelSeconds(Math.abs(distance), distance < 0 ? -pps : pps);
  }

  /** Whether a motor this near its target must already be braking for it. */
  isBraking(distance: number, velocity: number): boolean {
    const pps = velocity * this.ppsPerUnit;
    return distance * pps >= 0 && Math.abs(distance) <= pps ** 2 / (2 * this.pps2);
  }

  /** @param speed Towards the target. */
  private travelSeconds(distance: number, speed: number): number {
    const { cruisePps, pps2 } = this;
    const brakingDistance = speed ** 2 / (2 * pps2);
    if (speed < 0 || brakingDistance > distance) {
      const left = Math.abs(distance - Math.sign(speed) * brakingDistance);
      return Math.abs(speed) / pps2 + this.travelSeconds(left, 0);
    }
    const peak = Math.min(cruisePps, Math.sqrt(pps2 * (distance + brakingDistance)));
    if (peak === 0) return 0;
    const rampDistance = (Math.abs(peak ** 2 - speed ** 2) + peak ** 2) / (2 * pps2);
    return (Math.abs(peak - speed) + peak) / pps2 + Math.max(0, distance - rampDistance) / peak;
  }
}

/** Generous, since it is there to end a move that never will, not to time one. */
export function allowanceMs(expectedMs: number): number {
  return 1.5 * expectedMs + 2000;
}
