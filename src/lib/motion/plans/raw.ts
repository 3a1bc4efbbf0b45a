import { type Command, command } from '../../protocol/command';
import { Op, SearchType } from '../../protocol/instructions';
import type { Plan } from '../motion';
import type { Run } from '../run';
import type { Sample } from '../verdict';

/** Velocity also reads 0 at the start and in a reversal, so rest has to last this long. */
const REST_MS = 250;

export function isSearchStart({ opcode, type }: Command): boolean {
  return opcode === Op.RFS && type === SearchType.start;
}

/** Sent as written, and followed only so that it can be stopped with its owner. */
export function planRaw(raw: Command): Plan {
  return {
    async execute(run) {
      const { brake } = run.motor;
      await run.lend(new Map());
      if (isSearchStart(raw)) {
        run.motor.loseReference();
        brake.noteSearch(true);
      }
      run.report({
        kind: 'started',
        value: await run.start(raw, { kind: isSearchStart(raw) ? 'search' : 'free' }),
      });
      if (isSearchStart(raw)) await awaitSearchEnd(run, Infinity);
      else await awaitRest(run);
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

async function awaitRest(run: Run): Promise<void> {
  let since: Sample | undefined;
  await run.until((sighting) => {
    if (sighting.velocity !== 0 || sighting.position !== since?.position) since = sighting;
    return (
      (sighting.velocity === 0 &&
        (sighting.verdict === 'arrived' || sighting.atMs - since.atMs >= REST_MS)) ||
      undefined
    );
  });
}
