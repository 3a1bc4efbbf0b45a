import { AP } from '../../protocol/parameter-numbers';
import type { AxisParts } from '../axis-parts';
import { RampTimes } from '../kinematics';
import type { Overrides } from '../motor-settings';
import type { Run } from '../run';
import { comeToRest } from './set-position';

/** For the frames between our look at the motor and the new command, on a slow and busy line. */
const TAKEOVER_MS = 500;

/** Puts a motion's ramp in force. If it is too gentle to stop before a soft limit, the old one brakes first. */
export async function changeRamp(axis: AxisParts, run: Run, overrides: Overrides): Promise<void> {
  if (run.takesOver && (await couldPassLimit(axis, overrides))) await comeToRest(run);
  await run.lend(overrides);
}

async function couldPassLimit(
  { limits, motor }: AxisParts,
  overrides: Overrides,
): Promise<boolean> {
  const { module, settings, tracker } = motor.drive;
  const present = RampTimes.inForce(module, settings);
  const coming = RampTimes.of(module, settings, (it) => overrides.get(it) ?? settings.normal(it));
  if (!limits.areSet || !present || !coming?.isGentlerThan(present)) return false;

  const velocity = await settings.read(AP.actualVelocity);
  const position = await motor.drive.readPosition();
  const { expectation } = tracker;
  const wayToTarget = expectation.kind === 'position' ? expectation.target - position : 0;
  // It may still be speeding up, or about to turn round.
  const speed = Math.max(Math.abs(velocity), settings.current(AP.maxVelocity) ?? 0);
  const reach = coming.stoppingDistance(speed, TAKEOVER_MS);
  return [velocity, wayToTarget].some((direction) => {
    const end = direction === 0 ? undefined : limits.end(direction);
    return end !== undefined && (end - position) * Math.sign(direction) < reach;
  });
}
