import { TmclError } from '../errors';
import {
  accelerationRange,
  choosePulseDivisor,
  chooseRampDivisor,
  pps2PerAccelerationUnit,
  ppsPerVelocityUnit,
  RAMP_VALUE_LIMIT,
} from '../models/units';
import { clamp } from '../numbers';
import { AP } from '../protocol/parameter-numbers';
import type { AxisParts } from './axis-parts';
import { short } from './limits';

/** The speeds that the pulse divisor rescales. `minVelocity` stays, since 1 is what hits a target. */
const RESCALED = [
  'maxVelocity',
  'stopOnStallVelocity',
  'coolStepThresholdVelocity',
  'referenceSearchVelocity',
  'referenceSwitchVelocity',
] as const;

/** The divisors that reach the axis's `maxVelocity`, with the values that keep all else as fast as it was. */
export async function planDivisors(
  axis: AxisParts,
  maxVelocity: number,
): Promise<Map<number, number>> {
  const { config, scale, motor } = axis;
  const { module, settings } = motor.drive;
  const wantedPps2 = config.acceleration && config.acceleration * scale.ppsPerSpeedUnit;
  const pulse = choosePulseDivisor(maxVelocity * scale.ppsPerSpeedUnit, wantedPps2);
  if (pulse === undefined) {
    const most = short((RAMP_VALUE_LIMIT * ppsPerVelocityUnit(0)) / scale.ppsPerSpeedUnit);
    throw new TmclError(
      'TMCL_INVALID_CONFIG',
      `The axis's maxVelocity is out of reach: at this resolution the module runs at ${most} ${scale.velocityUnit} at most. Use fewer microsteps.`,
    );
  }
  const oldPulse = settings.current(AP.pulseDivisor) ?? pulse;
  const oldRamp = settings.current(AP.rampDivisor) ?? 0;
  const oldPps2 =
    (settings.current(AP.maxAcceleration) ?? 0) * pps2PerAccelerationUnit(oldPulse, oldRamp);
  const pps2 = wantedPps2 ?? oldPps2;
  const keepRamp = pps2 === 0 || (pulse === oldPulse && config.acceleration === undefined);
  const ramp = keepRamp ? oldRamp : chooseRampDivisor(pps2, pulse, oldRamp);
  const writes = new Map<number, number>();
  if (pulse === oldPulse && ramp === oldRamp) return writes;

  writes.set(AP.pulseDivisor, pulse).set(AP.rampDivisor, ramp);
  if (pps2 > 0) {
    const { min, max } = accelerationRange(pulse, ramp, RAMP_VALUE_LIMIT);
    writes.set(
      AP.maxAcceleration,
      clamp(Math.round(pps2 / pps2PerAccelerationUnit(pulse, ramp)), min, max),
    );
  }
  for (const name of pulse === oldPulse ? [] : RESCALED) {
    const old = module.has(name) ? await settings.readIfPresent(AP[name]) : undefined;
    if (old)
      writes.set(AP[name], clamp(Math.round(old * 2 ** (pulse - oldPulse)), 1, RAMP_VALUE_LIMIT));
  }
  return writes;
}
