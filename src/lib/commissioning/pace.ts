import type { Round, Watcher } from '../arbiter/poller';
import type { Clock } from '../async/clock';

const LONGEST_PAUSE_MS = 1000;

/** On a slow line, looking pauses so that it takes no more than `share` of the time. */
export function paceLooks(
  clock: Clock,
  intervalMs: number,
  share: number,
  look: (round: Round) => Promise<void>,
): Watcher['look'] {
  return async (round) => {
    const startMs = clock.nowMs();
    await look(round);
    const pauseMs = Math.min((clock.nowMs() - startMs) / share, LONGEST_PAUSE_MS);
    return pauseMs > intervalMs ? startMs + pauseMs : undefined;
  };
}
