import type { Unsubscribe } from '../../lib/async/signal';
import { ignore } from '../../lib/async/single-flight';
import { getGlobal } from '../../lib/module/reads';
import { GP, PROGRAM_RUNS } from '../../lib/protocol/parameter-numbers';
import type { Action } from './action-node';
import type { Attachment } from './attachment';
import { word } from './status';

const INTERVAL_MS = 500;
const [RUNNING, STOPPED] = [word('program.running', 'green'), word('program.stopped', 'green')];

/** A program ends without a word, so a node that has shown "running" asks until it has. */
export function followingProgram(to: Attachment, action: Action): Action {
  let unwatch: Unsubscribe | undefined;
  const stopWatching = (): void => {
    unwatch?.();
    unwatch = undefined;
  };
  const watch = (): void => {
    stopWatching();
    const own = (unwatch = to.axis.module.watch({
      intervalMs: INTERVAL_MS,
      async look(round) {
        const runs = (await round.read(getGlobal(GP.applicationStatus))) === PROGRAM_RUNS;
        if (unwatch !== own) return undefined;
        to.show(runs ? RUNNING : STOPPED);
        if (!runs) stopWatching();
        return undefined;
      },
      onError: ignore, // An outage shows in the status anyway.
    }));
  };
  to.owner.onEnd(stopWatching);
  return {
    ...action,
    async handle(...given) {
      stopWatching();
      const result = await action.handle(...given);
      if (result.look?.text === RUNNING.text && !to.owner.reason) watch();
      return result;
    },
  };
}
