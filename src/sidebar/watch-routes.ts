import { toBoolean, toNumber } from '../lib/numbers';
import { NotFound } from '../nodes/shared/routes';
import type { Routes } from './axis-route';
import { expectEmpty } from './body';
import type { LiveReply } from './replies';

export const WATCH_ROUTES: Routes = {
  'get live'({ axis, bench, simulated, query }): LiveReply {
    const seenUntilMs = query.after === undefined ? undefined : toNumber(query.after, 'after');
    return { ...bench.look(seenUntilMs), simulated: simulated?.state(axis.config.motor) };
  },

  'get bus': ({ bench, query }) => bench.lookAtBus(toBoolean(query.readings ?? false, 'readings')),

  /** Looking does not write the start-up settings, and no flow may have used the axis yet. */
  'post connect'({ axis, body }) {
    expectEmpty(body);
    axis.connect();
  },

  'post simulator'({ axis, simulated, body }) {
    if (!simulated) throw new NotFound('This axis is not simulated.');
    simulated.control(body, axis.config.motor);
  },
};
