import { Lifetime } from '../async/lifetime';
import type { Axis } from '../axis/axis';
import { byUrgency, stopAxes } from '../axis/stop';
import { messageOf, TmclError } from '../errors';

/** A stop is tried on after this, but a page has too few connections to wait for every dead link. */
const CONFIRM_WITHIN_MS = 1500;

/** A stored program would start the motor again. Of a module not yet asked, nobody knows if one runs. */
export function stopWithProgram(axis: Axis): Promise<number> {
  const { programMayRun, identity } = axis.module;
  return stopAxes(axis, [], { wait: false, stopProgram: programMayRun || !identity });
}

/** All stops are queued when this returns. Resolves with the reason for each that is unconfirmed. */
export async function stopAll(axes: readonly Axis[]): Promise<Map<Axis, string>> {
  const unconfirmed = new Map<Axis, string>();
  const stops = byUrgency(axes).map(async (axis) => {
    const { clock, where } = axis.module;
    const patience = new Lifetime();
    const timer = clock.after(CONFIRM_WITHIN_MS, () =>
      patience.end(new TmclError('TMCL_TIMEOUT', `${where} has not answered yet.`)),
    );
    try {
      await patience.outlives(stopWithProgram(axis));
    } catch (error) {
      unconfirmed.set(axis, messageOf(error));
    } finally {
      timer.cancel();
    }
  });
  await Promise.all(stops);
  return unconfirmed;
}
