import { type Command, command } from '../../protocol/command';
import { Op, SearchType } from '../../protocol/instructions';
import { AP } from '../../protocol/parameter-numbers';
import type { AxisParts } from '../axis-parts';
import type { MotionSpec, Plan } from '../motion';
import type { MotorState } from '../motor';
import { type Run, TakenOver } from '../run';
import { isStop, type Sample } from '../verdict';

/** Velocity also reads 0 at the start and in a reversal, so rest has to last this long. */
const REST_MS = 250;

/** Whatever may leave the motor turning without end counts as a rotation, so that it gives way. */
export function stateOfRaw({ opcode, type }: Command, present: MotorState): MotionSpec['state'] {
  if (opcode === Op.RFS) return 'referencing';
  if (opcode === Op.MVP || opcode === Op.MVPA) return 'moving';
  const setsTarget = opcode === Op.SAP && type === AP.targetPosition;
  return setsTarget && present !== 'rotating' ? 'moving' : 'rotating';
}

/** Sent as written, and followed only so that it can be stopped with its owner. */
export function planRaw({ motor, speeds }: AxisParts, raw: Command): Plan {
  const isSearch = raw.opcode === Op.RFS;
  // A divisor that the last motion has borrowed cannot go back while the motor turns.
  const keepsDivisor = motor.isBusy && motor.drive.settings.isLent(AP.rampDivisor);
  const overrides = keepsDivisor ? speeds.ramp(undefined, speeds.fastest, true) : new Map();
  return {
    async execute(run) {
      const { brake } = run.motor;
      await run.lend(overrides);
      if (isSearch) {
        run.motor.loseReference();
        brake.noteSearch(true);
      }
      run.report({
        kind: 'started',
        value: await run.start(raw, { kind: isSearch ? 'search' : 'free' }),
      });
      if (isSearch) await awaitSearchEnd(run, Infinity);
      else await awaitRest(run, raw);
    },
  };
}

/** The sample at which the search was over and the motor at rest, or at which time ran out. */
export async function awaitSearchEnd(
  run: Run,
  deadlineMs: number,
): Promise<Sample & { readonly ended: boolean }> {
  const status = command(Op.RFS, SearchType.status, run.motor.number);
  let idle = false;
  const last = await run.until(
    async (sighting, inspect) => {
      // The position counts only if it was read after the status.
      if (idle && sighting.velocity === 0) {
        await inspect.ruleOutFaults();
        return { ...sighting, ended: true };
      }
      idle = (await inspect.round.readAnew(status)) === 0;
      return sighting.atMs >= deadlineMs && !(idle && sighting.velocity === 0)
        ? { ...sighting, ended: false }
        : undefined;
    },
    () => deadlineMs,
  );
  if (last.ended) run.motor.brake.noteSearch(false);
  return last;
}

async function awaitRest(run: Run, raw: Command): Promise<void> {
  let since: Sample | undefined;
  const end = await run.until(async (sighting, inspect) => {
    const { position, velocity, atMs, verdict } = sighting;
    if (verdict === 'arrived') return 'over';
    if (velocity !== 0 || position !== since?.position) since = sighting;
    if (velocity !== 0 || atMs - since.atMs < REST_MS) return undefined;
    const order = await inspect.order('position');
    if (raw.opcode === Op.MVP && isStop(order)) return new TakenOver('stopped');
    // Left as it is, the motor would go on when the switch is released.
    return (await inspect.limitSwitchFault(order, position)) ?? 'over';
  });
  if (end instanceof Error) throw end;
}
