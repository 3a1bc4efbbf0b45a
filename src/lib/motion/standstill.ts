import { TmclError } from '../errors';
import { AP } from '../protocol/parameter-numbers';
import type { Axis } from './axis';

export function stillMoving(where: string, what: string): TmclError {
  return new TmclError(
    'TMCL_REJECTED',
    `${where} is moving, and ${what} needs standstill. Stop it first.`,
  );
}

/** Changes settings that must not change under a turning motor. No motion starts meanwhile. */
export function atStandstill(axis: Axis, what: string, change: () => Promise<void>): Promise<void> {
  const { motor } = axis;
  const { settings, where } = motor.drive;
  return motor.drive.exclusively(async () => {
    if (motor.hasWork || (await settings.read(AP.actualVelocity)) !== 0)
      throw stillMoving(where, what);
    await settings.lend(new Map());
    await change();
  });
}
