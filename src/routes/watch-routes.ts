import { toBoolean, toNumber } from '../lib/values/read';
import { NotFound } from '../nodes/shared/routes';
import type { Call, Routes } from './axis-route';
import { Body } from './body';
import type { LiveReply } from './replies';

export const WATCH_ROUTES: Routes = {
  'get live': (call) => look(call, afterOf(call)),

  /** The same, and has the module read. */
  'get watch'(call) {
    call.bench.watch();
    return look(call, afterOf(call));
  },

  /** The same, and has the module set up. */
  'post live'(call) {
    const after = new Body(call.body, ['after']).optionalNumber('after');
    call.bench.sample();
    return look(call, after);
  },

  'get positions': ({ axis }) => axis.config.positions,

  'get bus': ({ bench, query }) => bench.lookAtBus(toBoolean(query.readings ?? false, 'readings')),

  'post simulator'({ axis, simulated, body }) {
    if (!simulated) throw new NotFound('This axis is not simulated.');
    simulated.control(body, axis.config.motor);
  },
};

function afterOf({ query }: Call): number | undefined {
  return query.after === undefined ? undefined : toNumber(query.after, 'after');
}

function look({ axis, bench, simulated }: Call, after: number | undefined): LiveReply {
  return { ...bench.look(after), simulated: simulated?.state(axis.config.motor) };
}
