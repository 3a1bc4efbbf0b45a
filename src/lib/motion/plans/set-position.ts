import { command } from '../../protocol/command';
import { Op } from '../../protocol/instructions';
import { AP } from '../../protocol/parameter-numbers';
import { motionTimeout } from '../faults';
import { encodersOf } from '../inspector';
import { allowanceMs, RampTimes } from '../kinematics';
import type { Overrides } from '../motor-settings';
import { ifPresent } from '../reads';
import type { Run } from '../run';

/** For a module whose ramp is not known. */
const BLIND_BRAKING_MS = 20_000;

/** While position and encoders are out of step, the deviation check would stop the motor. */
export function deviationChecksOff(run: Run): Overrides {
  const { module, settings } = run.motor;
  const limits = encodersOf(module).map(({ limit }) => AP[limit]);
  return new Map(limits.filter((limit) => settings.normal(limit)).map((limit) => [limit, 0]));
}

/** Leaves the ramp generator in velocity mode, where a new position does not send the motor off. */
export async function comeToRest(run: Run): Promise<number> {
  const { module, settings, number, where } = run.motor;
  await run.start(command(Op.MST, 0, number), { kind: 'stop' });
  let deadlineMs: number | undefined;
  const last = await run.until((sighting) => {
    const brakingMs = RampTimes.inForce(module, settings)?.speedChangeMs(sighting.velocity, 0);
    deadlineMs ??= sighting.atMs + allowanceMs(brakingMs ?? BLIND_BRAKING_MS);
    return sighting.velocity === 0 || sighting.atMs > deadlineMs ? sighting : undefined;
  });
  if (last.velocity !== 0)
    throw motionTimeout(where, 'the motor does not stop, so its position cannot be set.');
  return last.position;
}

/** For a motor that has come to rest. Marks the axis as referenced. */
export async function writePosition(run: Run, position: number): Promise<void> {
  const { motor } = run;
  const write = (parameter: number): Promise<unknown> =>
    motor.module.request(command(Op.SAP, parameter, motor.number, position), {
      effect: 'idempotent',
    });
  await run.lend(deviationChecksOff(run));
  // A deviation from before must not be taken for one after, and a restart ends velocity mode.
  await run.prepare();
  await write(AP.actualPosition);
  // Whatever interrupts us now, the encoders must follow, or the deviation check would trip.
  for (const { counter } of encodersOf(motor.module)) await ifPresent(write(AP[counter]));
  motor.tracker.restAt(position);
  run.throwIfEnded();
  await write(AP.targetPosition);
  await run.lend(new Map());
  // A restart in between would have undone it all.
  await run.prepare();
  motor.referenced = true;
  run.report({ kind: 'done', value: position });
}
