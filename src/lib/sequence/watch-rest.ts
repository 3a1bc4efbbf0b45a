import type { Unsubscribe } from '../async/signal';
import type { Motor } from '../motor/motor';
import { command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';

const WHILE_WAITING_MS = 200;
/** While other axes travel, each frame delays the news of their arrival. */
const WHILE_TRAVELLING_MS = 1000;

/**
 * Looks at a motor that rests for long, so that an outage, a restart, a fault or a stranger's move
 * comes to light. The motor tells of them. One that keeps getting moves costs no frame.
 */
export function watchRest(motor: Motor, isWaiting: () => boolean): Unsubscribe {
  const { module, observer, health } = motor;
  let lookedAtMs = -Infinity;
  const watch = module.poller.watch({
    intervalMs: WHILE_WAITING_MS / 2,
    async look(round) {
      const nowMs = module.clock.nowMs();
      // Other watchers sample it too, but look for less.
      const knownAtMs = Math.max(lookedAtMs, observer.isWatching ? 0 : (observer.last?.atMs ?? 0));
      if (motor.hasWork) lookedAtMs = nowMs;
      if (
        motor.hasWork ||
        nowMs - knownAtMs < (isWaiting() ? WHILE_WAITING_MS : WHILE_TRAVELLING_MS)
      )
        return undefined;
      lookedAtMs = nowMs;
      await module.checkRestart('poll');
      await health.readOverdue(true);
      if (motor.isAtRest) await motor.readFlags();
      const position = await round.read(command(Op.GAP, AP.actualPosition, motor.number));
      if (motor.isAtRest && position !== observer.last?.position) await motor.sample();
      return undefined;
    },
    onError() {
      // An outage is reported by the module, and anything less by the next look.
    },
  });
  return () => watch.stop();
}
