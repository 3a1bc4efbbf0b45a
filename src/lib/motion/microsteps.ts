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
  await changeMicrostepResolution(motor, fullSteps, () =>
    motor.settings.set(AP.microstepResolution, resolution),
  );
}

/** The same for a change whose result is not known beforehand. */
export async function changeMicrostepResolution(
  { module, settings }: MotorParts,
  fullSteps: number,
  change: () => Promise<unknown>,
): Promise<void> {
  const before = settings.current(AP.microstepResolution);
  await change();
  const counts = module.model.encoderCountsPerRev;
  if (counts === undefined || module.model.prescalerInDoubt) return;
  const present = await settings.readIfPresent(AP.encoderPrescaler);
  if (present === undefined) return;
  const after = await settings.read(AP.microstepResolution);
  const prescalerAt = (code: number): number => encoderPrescaler(fullSteps * 2 ** code, counts);
  const flag = present === prescalerAt(before ?? after) + CLEAR_ON_NULL ? CLEAR_ON_NULL : 0;
  const wanted = prescalerAt(after) | flag;
  if (wanted !== present) await settings.set(AP.encoderPrescaler, wanted);
}
