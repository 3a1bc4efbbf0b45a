import { AP } from '../../protocol/parameter-numbers';
import type { Rates } from './ramp';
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

/** A deceleration of its own, where the module has one, applies to positioning only. */
export function rampRates(axis: Registers, positioning: boolean): Rates {
  const unit = accelerationUnit(axis);
  const brakesApart = positioning && axis.parameter(AP.maxDeceleration) !== undefined;
  return {
    acceleration: axis.get(AP.maxAcceleration) * unit,
    deceleration: axis.get(brakesApart ? AP.maxDeceleration : AP.maxAcceleration) * unit,
  };
}

/** How many of the stage's fine steps one microstep is. */
export function fineStepsPerStep(axis: Registers): number {
  return 256 >> Math.min(axis.get(AP.microstepResolution), 8);
}
