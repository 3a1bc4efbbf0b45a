import { command } from '../../protocol/command';
import { Op } from '../../protocol/instructions';
import { AP } from '../../protocol/parameter-numbers';
import { type AxisParts, requireReference } from '../axis-parts';
import { motionTimeout } from '../faults';
import { allowanceMs, RampTimes } from '../kinematics';
import { outOfRange } from '../limits';
import type { Plan } from '../motion';
import type { Run } from '../run';
import type { Survey } from '../survey';
import { changeRamp } from './change-ramp';
import { startMove } from './move';

export interface RotateRequest {
  /** Signed. */
  readonly velocity: number;
  readonly acceleration?: number;
  readonly wait: boolean;
}

/** For a module whose ramp is not known. */
const BLIND_RAMP_MS = 20_000;

function rawVelocity({ scale, speeds }: AxisParts, velocity: number): number {
  return velocity === 0 ? 0 : Math.sign(velocity) * scale.sign * speeds.raw(Math.abs(velocity));
}

/** Towards a soft limit it is a move to that limit, so the module ends it even if the host dies. */
export async function planRotate(
  axis: AxisParts,
  request: RotateRequest,
  survey: Survey,
): Promise<Plan> {
  const { motor, limits, speeds } = axis;
  const velocity = rawVelocity(axis, request.velocity);
  const speed = Math.abs(velocity);
  const end = velocity === 0 ? undefined : limits.end(velocity);
  const overrides = new Map(
    speeds.ramp(request.acceleration, speed, motor.isBusy, end !== undefined),
  );
  const lastCheck = (): void => {
    if (velocity !== 0) requireReference(axis);
  };
  lastCheck();
  if (end !== undefined) {
    const position = await survey.position();
    if ((end - position) * velocity < 0) {
      throw outOfRange(
        `The axis is at ${limits.describe(position)}, beyond its limit of ${limits.describe(end)}. It can only go back.`,
      );
    }
    limits.checkSpan(position, end);
    overrides.set(AP.maxVelocity, speed);
  }
  return {
    async execute(run) {
      await changeRamp(axis, run, overrides);
      if (end === undefined) await startRotation(run, velocity, lastCheck);
      else await startMove(run, end, lastCheck);
      if (request.wait && !(await reachesSpeed(run, velocity))) {
        run.report({ kind: 'interrupted', reason: 'stopped' });
        return;
      }
      run.report({ kind: request.wait ? 'done' : 'started', value: velocity });
      await run.until(
        ({ verdict, velocity: now }) =>
          verdict === 'arrived' || (velocity === 0 && now === 0) || undefined,
      );
    },
  };
}

export async function startRotation(
  run: Run,
  velocity: number,
  lastCheck?: () => void,
): Promise<void> {
  const rotate = command(velocity < 0 ? Op.ROL : Op.ROR, 0, run.motor.number, Math.abs(velocity));
  await run.start(rotate, { kind: 'velocity', velocity }, lastCheck);
}

/** False if the soft limit came first. */
async function reachesSpeed(run: Run, velocity: number): Promise<boolean> {
  const { module, settings, where } = run.motor;
  let deadlineMs: number | undefined;
  const last = await run.until((sighting) => {
    const rampMs = RampTimes.inForce(module, settings)?.speedChangeMs(sighting.velocity, velocity);
    deadlineMs ??= sighting.atMs + allowanceMs(rampMs ?? BLIND_RAMP_MS);
    const over =
      sighting.velocity === velocity ||
      sighting.verdict === 'arrived' ||
      sighting.atMs > deadlineMs;
    return over ? sighting : undefined;
  });
  if (last.velocity === velocity) return true;
  if (last.verdict === 'arrived') return false;
  throw motionTimeout(where, 'the motor did not reach its speed, and has been stopped.');
}
