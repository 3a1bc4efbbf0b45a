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

/**
 * The divisors that reach the axis's `maxVelocity`, with the values that keep the shaft as fast as it was.
 * @param oldResolution The one that the module's speeds were meant for.
 */
export async function planDivisors(
  axis: AxisParts,
  maxVelocity: number,
  oldResolution: number | undefined,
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
  const finer = 2 ** ((settings.current(AP.microstepResolution) ?? 0) - (oldResolution ?? 0));
  const speedFactor = finer * 2 ** (pulse - oldPulse);
  const keepsScale = pulse === oldPulse && finer === 1;
  const oldPps2 =
    finer *
    (settings.current(AP.maxAcceleration) ?? 0) *
    pps2PerAccelerationUnit(oldPulse, oldRamp);
  const pps2 = wantedPps2 ?? oldPps2;
  const keepRamp = pps2 === 0 || (keepsScale && config.acceleration === undefined);
  const ramp = keepRamp ? oldRamp : chooseRampDivisor(pps2, pulse, oldRamp);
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
    const old = module.has(name) ? await settings.readIfPresent(AP[name]) : undefined;
    if (old) writes.set(AP[name], clamp(Math.round(old * speedFactor), 1, RAMP_VALUE_LIMIT));
  }
  return writes;
}
