import type { Model } from '../models/model';
import { findParameter } from '../models/parameter';
import {
  accelerationRange,
  choosePulseDivisor,
  chooseRampDivisor,
  DIVISORS,
  pps2PerAccelerationUnit,
  ppsPerVelocityUnit,
  RAMP_VALUE_LIMIT,
} from '../models/units';
import { clamp } from '../numbers';
import { INT32_MAX } from '../protocol/command';
import { AP } from '../protocol/parameter-numbers';
import { type AxisConfig, MICROSTEPS } from './axis-options';
import { ppsPerSpeedUnit } from './scale';

/** The speeds that the pulse divisor rescales. `minVelocity` stays, since 1 is what hits a target. */
export const RESCALED = [
  'maxVelocity',
  'stopOnStallVelocity',
  'coolStepThresholdVelocity',
  'referenceSearchVelocity',
  'referenceSwitchVelocity',
] as const;

/** With `maxVelocity` in a physical unit, the divisors are ours to choose. */
export function choosesDivisors({ maxVelocity, speedUnit }: AxisConfig, model: Model): boolean {
  return model.speeds === 'divisors' && maxVelocity !== undefined && speedUnit !== 'internal';
}

export function tableMax(model: Model, name: 'maxVelocity' | 'maxAcceleration'): number {
  return findParameter(model.axisParameters, name)?.max ?? INT32_MAX;
}

export function rangeHint(
  config: AxisConfig,
  model: Model,
  way: 'lower' | 'higher',
  alternative = '',
): string {
  if (model.speeds !== 'divisors' || config.speedUnit === 'internal') return '';
  return ` To shift that range, give the axis node a ${way} top velocity (maxVelocity)${alternative}.`;
}

/** The finest microsteps that reach the axis's `maxVelocity` and `acceleration`, if that can be told. */
export function finestMicrosteps(config: AxisConfig, model: Model): number | undefined {
  const { maxVelocity, acceleration = 0, unit, speedUnit, fullSteps } = config;
  if (!maxVelocity || !model.speeds || unit === 'microsteps' || speedUnit === 'internal')
    return undefined;
  return MICROSTEPS.findLast((microsteps) => {
    const perUnit = ppsPerSpeedUnit(config, () => fullSteps * microsteps);
    const [pps, pps2] = [maxVelocity * perUnit, acceleration * perUnit];
    if (model.speeds === 'pps')
      return pps <= tableMax(model, 'maxVelocity') && pps2 <= tableMax(model, 'maxAcceleration');
    const pulse = choosePulseDivisor(pps, pps2);
    return (
      pulse !== undefined &&
      (pps2 === 0 || DIVISORS.some((ramp) => accelerates(pulse, ramp, pps, pps2)))
    );
  });
}

/** What the module is to be set to, or undefined to leave it. Where nothing fits, the errors tell. */
export function chosenMicrosteps(config: AxisConfig, model: Model): number | undefined {
  return config.microsteps === 'auto' ? finestMicrosteps(config, model) : config.microsteps;
}

/**
 * The divisors for a top speed and an acceleration, with the values that keep the shaft as fast as
 * it was. Undefined if the speed is out of reach.
 * @param base The present values, of `RESCALED` too.
 * @param finer How many of the microsteps to come make one of those that they were meant for.
 */
export function planDivisors(
  wanted: { readonly pps: number; readonly pps2: number | undefined },
  base: (parameter: number) => number | undefined,
  finer: number,
): Map<number, number> | undefined {
  const pulse = choosePulseDivisor(wanted.pps, wanted.pps2);
  if (pulse === undefined) return undefined;
  const oldPulse = base(AP.pulseDivisor) ?? pulse;
  const oldRamp = base(AP.rampDivisor) ?? 0;
  const speedFactor = finer * 2 ** (pulse - oldPulse);
  const keepsScale = pulse === oldPulse && finer === 1;
  const oldPps2 =
    finer * (base(AP.maxAcceleration) ?? 0) * pps2PerAccelerationUnit(oldPulse, oldRamp);
  const pps2 = wanted.pps2 ?? oldPps2;
  const keepsRamp = pps2 === 0 || (keepsScale && wanted.pps2 === undefined);
  const ramp = keepsRamp ? oldRamp : chooseRampDivisor(pps2, pulse, oldRamp);
  const writes = new Map<number, number>();
  if (keepsScale && ramp === oldRamp) return writes;

  writes.set(AP.pulseDivisor, pulse).set(AP.rampDivisor, ramp);
  if (pps2 > 0) {
    const { min, max } = accelerationRange(pulse, ramp, RAMP_VALUE_LIMIT);
    writes.set(
      AP.maxAcceleration,
      clamp(Math.round(pps2 / pps2PerAccelerationUnit(pulse, ramp)), min, max),
    );
  }
  for (const name of speedFactor === 1 ? [] : RESCALED) {
    const old = base(AP[name]);
    if (old) writes.set(AP[name], clamp(Math.round(old * speedFactor), 1, RAMP_VALUE_LIMIT));
  }
  return writes;
}

function accelerates(pulse: number, ramp: number, pps: number, pps2: number): boolean {
  const { min, max } = accelerationRange(pulse, ramp, pps / ppsPerVelocityUnit(pulse));
  const value = pps2 / pps2PerAccelerationUnit(pulse, ramp);
  return value >= min && value <= max;
}
