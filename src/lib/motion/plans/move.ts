import { command } from '../../protocol/command';
import { MoveType, Op } from '../../protocol/instructions';
import { AP } from '../../protocol/parameter-numbers';
import { roundEvenly } from '../../numbers';
import { type AxisParts, requireReference } from '../axis-parts';
import { motionTimeout } from '../faults';
import { allowanceMs, RampTimes } from '../kinematics';
import type { Plan } from '../motion';
import type { Overrides } from '../motor-settings';
import type { Run } from '../run';
import type { RampRequest } from '../speeds';
import type { Survey } from '../survey';
import type { Sample } from '../verdict';
import { changeRamp } from './change-ramp';

export const MOVE_MODES = ['absolute', 'relative', 'coordinate'] as const;

export interface MoveRequest extends RampRequest {
  /** A position, a distance, or the number of a stored coordinate. */
  readonly position: number;
  readonly mode: (typeof MOVE_MODES)[number];
  readonly wait: boolean;
  readonly timeoutMs?: number;
}

/** Every mode becomes an absolute target, which is safe to send again. */
export async function planMove(
  axis: AxisParts,
  request: MoveRequest,
  survey: Survey,
  heading: number | undefined,
): Promise<Plan> {
  const { motor, limits } = axis;
  const { drive } = motor;
  requireReference(axis);
  const overrides = moveOverrides(axis, request, motor.isBusy);
  const exactTarget = await findTarget(axis, request, survey, heading);
  const target = limits.target(exactTarget);
  limits.checkSpan(drive.tracker.last?.position ?? 0, target);
  return {
    exactTarget,
    async execute(run) {
      await changeRamp(axis, run, overrides);
      await startMove(run, target, () => requireReference(axis));
      drive.exactTarget = exactTarget;
      if (!request.wait) run.report({ kind: 'started', value: target });
      await awaitArrival(axis, run, target, request.timeoutMs);
      run.report({ kind: 'done', value: target });
    },
  };
}

export function moveOverrides(
  { speeds }: AxisParts,
  request: RampRequest,
  turning: boolean,
): Overrides {
  const speed = speeds.cruise(request.velocity);
  return new Map([...speeds.ramp(request.acceleration, speed, turning), [AP.maxVelocity, speed]]);
}

export async function startMove(run: Run, target: number, lastCheck: () => void): Promise<void> {
  const move = command(Op.MVP, MoveType.absolute, run.motor.number, target);
  await run.start(move, { kind: 'position', target }, lastCheck);
}

async function findTarget(
  axis: AxisParts,
  request: MoveRequest,
  survey: Survey,
  heading: number | undefined,
): Promise<number> {
  const { drive } = axis.motor;
  if (request.mode === 'coordinate')
    return survey.read(command(Op.GCO, request.position, drive.number));
  const microsteps = axis.scale.toMicrosteps(request.position);
  if (request.mode === 'absolute') return microsteps;
  if (heading !== undefined) return heading + microsteps;
  const actual = await survey.position();
  const { exactTarget } = drive;
  return (
    (exactTarget !== undefined && roundEvenly(exactTarget) === actual ? exactTarget : actual) +
    microsteps
  );
}

async function awaitArrival(
  axis: AxisParts,
  run: Run,
  target: number,
  timeoutMs: number | undefined,
): Promise<void> {
  const { module, settings, where } = run.motor;
  const startMs = run.nowMs;
  let deadlineMs = startMs + (timeoutMs ?? Infinity);
  let rampOfDeadline: string | undefined;
  /** Without a known ramp, only standing still ends the move, which the judge sees to. */
  const deadlineFrom = ({ position, velocity, atMs }: Sample): number =>
    atMs +
    allowanceMs(
      RampTimes.inForce(module, settings)?.travelMs(target - position, velocity) ?? Infinity,
    );
  const last = await run.until(
    (sighting) => {
      // A parameter node may slow the move down on its way.
      const ramp = [AP.maxVelocity, AP.maxAcceleration].map((it) => settings.current(it)).join();
      if (timeoutMs === undefined && ramp !== rampOfDeadline) deadlineMs = deadlineFrom(sighting);
      rampOfDeadline = ramp;
      return sighting.verdict === 'arrived' || sighting.atMs >= deadlineMs ? sighting : undefined;
    },
    () => deadlineMs,
  );
  if (last.verdict === 'arrived') return;
  const seconds = ((last.atMs - startMs) / 1000).toFixed(1);
  const { limits } = axis;
  throw motionTimeout(
    where,
    `after ${seconds} s the motor was at ${limits.describe(last.position)}, not at ${limits.describe(target)}, and has been stopped. Check the move's timeout and the motor's supply.`,
  );
}
