import { encoderPrescaler } from '../models/units';
import { AP } from '../protocol/parameter-numbers';
import type { MotorParts } from './inspector';

/** Added to the prescaler: zero the counter at the null position. */
const CLEAR_ON_NULL = 4;

/** Sets the resolution, and the built-in encoder's prescaler with it, which does not follow by itself. */
export async function setMicrostepResolution(
  motor: MotorParts,
  resolution: number,
  fullSteps: number,
): Promise<void> {
  const { module, settings } = motor;
  const before = settings.current(AP.microstepResolution) ?? resolution;
  await settings.set(AP.microstepResolution, resolution);
  const counts = module.model.encoderCountsPerRev;
  const present =
    counts === undefined ? undefined : await settings.readIfPresent(AP.encoderPrescaler);
  if (counts === undefined || present === undefined) return;
  const prescalerAt = (code: number): number => encoderPrescaler(fullSteps * 2 ** code, counts);
  const flag = present === prescalerAt(before) + CLEAR_ON_NULL ? CLEAR_ON_NULL : 0;
  const wanted = prescalerAt(resolution) | flag;
  if (wanted !== present) await settings.set(AP.encoderPrescaler, wanted);
}
