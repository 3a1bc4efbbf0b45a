import { PPS_AP } from '../../models/parameter-variants';
import { AP } from '../../protocol/parameter-numbers';
import type { Ramp, Rates } from './ramp';
import type { Registers } from './registers';

// The simulator has its own formulas, so that it cannot share a mistake with the host.
const CLOCK_HZ = 16e6;

/** Microsteps a second for one unit of a velocity parameter. */
export function velocityUnit(axis: Registers): number {
  if (axis.parameter(AP.unitMode)) return axis.isSet(AP.unitMode) ? 1 : CLOCK_HZ / 2 ** 24;
  return CLOCK_HZ / (2 ** axis.get(AP.pulseDivisor) * 2048 * 32);
}

function accelerationUnit(axis: Registers): number {
  if (axis.parameter(AP.unitMode)) return axis.isSet(AP.unitMode) ? 1 : CLOCK_HZ ** 2 / 2 ** 41;
  return CLOCK_HZ ** 2 / 2 ** (axis.get(AP.pulseDivisor) + axis.get(AP.rampDivisor) + 29);
}

/** A deceleration of its own and a six-point ramp, where a module has them, apply to moves only. */
export function rampRates(axis: Registers, positioning: boolean, pace: number): Ramp {
  const unit = accelerationUnit(axis) * pace;
  const rates = (acceleration: number, deceleration: number): Rates => ({
    acceleration: axis.get(acceleration) * unit,
    deceleration: axis.get(deceleration) * unit,
  });
  const isShaped = positioning && axis.parameter(AP.maxDeceleration) !== undefined;
  const high = rates(AP.maxAcceleration, isShaped ? AP.maxDeceleration : AP.maxAcceleration);
  const threshold = isShaped ? axis.get(PPS_AP.lowSpeedThreshold) * velocityUnit(axis) : 0;
  if (threshold === 0) return { low: high, threshold, high };
  return { low: rates(PPS_AP.lowSpeedAcceleration, PPS_AP.lowSpeedDeceleration), threshold, high };
}

/** How many of the stage's fine steps one microstep is. */
export function fineStepsPerStep(axis: Registers): number {
  return 256 >> Math.min(axis.get(AP.microstepResolution), 8);
}
