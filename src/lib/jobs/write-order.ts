import { AP } from '../protocol/parameter-numbers';

/** They decide what other values mean. */
export const SCALE_PARAMETERS: readonly number[] = [
  AP.microstepResolution,
  AP.pulseDivisor,
  AP.rampDivisor,
];

/** Each switches on something that must be set up first: 182 without 183 leaves no starting torque. */
const LAST: readonly number[] = [
  AP.coolStepLowerThreshold,
  AP.coolStepThresholdVelocity,
  AP.stopOnStallVelocity,
  AP.maxEncoderDeviation,
  AP.maxExternalEncoderDeviation,
];

/** Axis parameters in an order that is safe to write them in; otherwise as they came. */
export function inWriteOrder<T extends { readonly number: number }>(entries: readonly T[]): T[] {
  const rank = ({ number }: T): number =>
    SCALE_PARAMETERS.includes(number) ? 0 : LAST.includes(number) ? 2 : 1;
  return entries.toSorted((a, b) => rank(a) - rank(b));
}
