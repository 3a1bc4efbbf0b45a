import { PPS_AP } from '../models/parameter-variants';
import { pps2PerAccelerationUnit, ppsPerVelocityUnit } from '../models/units';
import { AP } from '../protocol/parameter-numbers';
import type { Overlay, Values } from './registers';

/** What one raw unit is worth, in microsteps a second and a second squared. */
export interface RampUnits {
  readonly pps: number;
  readonly pps2: number;
}

/** The values as they would be with this overlay in force. */
export function withOverlay(values: Values, overlay: Overlay): Values {
  const { model, where } = values;
  return {
    model,
    where,
    held: (parameter) => overlay.get(parameter) ?? values.held(parameter),
    base: (parameter) => values.base(parameter),
  };
}

/** Undefined where the module's units are not known. */
export function rampUnits(
  values: Values,
  pulseDivisor = values.held(AP.pulseDivisor),
  rampDivisor = values.held(AP.rampDivisor),
): RampUnits | undefined {
  if (values.model.speeds === 'pps') {
    return values.held(AP.unitMode) === 0 ? undefined : { pps: 1, pps2: 1 };
  }
  if (pulseDivisor === undefined || rampDivisor === undefined) return undefined;
  return {
    pps: ppsPerVelocityUnit(pulseDivisor),
    pps2: pps2PerAccelerationUnit(pulseDivisor, rampDivisor),
  };
}

/** The registers that set how fast the speed changes: up to four on a six-point ramp. */
export function rateRegisters(values: Values): number[] {
  const rates: number[] = [AP.maxAcceleration, AP.maxDeceleration];
  if (values.held(PPS_AP.lowSpeedThreshold))
    rates.push(PPS_AP.lowSpeedAcceleration, PPS_AP.lowSpeedDeceleration);
  return rates.filter((parameter) => values.held(parameter) !== undefined);
}

/**
 * How long a ramp takes, and how far. Distances are in microsteps and velocities raw. Where the
 * module has several rates, it reckons with the gentlest.
 */
export class Ramp {
  private constructor(
    readonly ppsPerUnit: number,
    private readonly cruisePps: number,
    private readonly pps2: number,
    private readonly hardestPps2: number,
  ) {}

  /** Undefined where the units are not known, or the speed cannot change. */
  static of(values: Values): Ramp | undefined {
    const units = rampUnits(values);
    const rates = rateRegisters(values).map((parameter) => values.held(parameter) ?? 0);
    const gentlest = Math.min(...rates);
    if (!units || !(gentlest > 0) || rates.length === 0) return undefined;
    const cruise = Math.max(1, values.held(AP.maxVelocity) ?? 0);
    const { pps, pps2 } = units;
    return new Ramp(pps, cruise * pps, gentlest * pps2, Math.max(...rates) * pps2);
  }

  isGentlerThan(other: Ramp): boolean {
    return this.pps2 < other.pps2;
  }

  /** If braking begins after this delay. */
  stoppingDistance(velocity: number, delayMs: number): number {
    const pps = Math.abs(velocity) * this.ppsPerUnit;
    return (pps * delayMs) / 1000 + pps ** 2 / (2 * this.pps2);
  }

  /** The most that a speed can have become after this long, on its way to a higher one. */
  speedAfter(speed: number, goal: number, ms: number): number {
    return Math.max(
      speed,
      Math.min(goal, speed + (ms * this.hardestPps2) / 1000 / this.ppsPerUnit),
    );
  }

  speedChangeMs(from: number, to: number): number {
    return (1000 * Math.abs(to - from) * this.ppsPerUnit) / this.pps2;
  }

  /** A motor that stands sooner than this was not stopped by its ramp. */
  shortestBrakingMs(velocity: number): number {
    return (1000 * Math.max(0, Math.abs(velocity) - 1) * this.ppsPerUnit) / this.hardestPps2;
  }

  /** To the target, by way of an overshoot if the motor is too fast to stop there. */
  travelMs(distance: number, velocity: number): number {
    const pps = velocity * this.ppsPerUnit;
    return 1000 * this.travelSeconds(Math.abs(distance), distance < 0 ? -pps : pps);
  }

  /** Whether a motor this near its target must already be braking for it. */
  isBraking(distance: number, velocity: number): boolean {
    return distance * velocity >= 0 && Math.abs(distance) <= this.stoppingDistance(velocity, 0);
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
