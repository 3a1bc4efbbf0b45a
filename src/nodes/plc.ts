import type { Axis } from '../lib/axis/axis';
import { lift } from '../lib/axis/control';
import { hasCode } from '../lib/errors';
import { afterDeploy, type Handshake, START, type Task } from '../lib/plc/handshake';
import { PlcAxis } from '../lib/plc/plc-axis';
import { WORD_ORDERS } from '../lib/plc/words';
import { toNumber } from '../lib/values/read';
import { actionNode } from './shared/action-node';
import type { Attachment } from './shared/attachment';
import { OFFSET, searchOptions } from './shared/reference-settings';
import { invalidSetting, type Settings } from './shared/settings';
import { failure, type Look, word } from './shared/status';

const DEFAULT_SCALE = 1000;
const DEFAULT_WATCHDOG_MS = 1000;

const LOOKS: Record<Exclude<Task['is'], 'error'>, Look | undefined> = {
  idle: undefined,
  busy: word('busy', 'blue'),
  done: word('done', 'green'),
  aborted: word('stopped', 'yellow', 'ring'),
};

/** What a node has left for its next deploy on the same motor. */
const handshakes = new Map<string, Handshake>();

function lookOf({ task, isLate }: Handshake): Look | undefined {
  if (task.is === 'error') return failure(task.error);
  return isLate ? word('late', 'yellow', 'ring') : LOOKS[task.is];
}

function scaleOf(settings: Settings): number {
  const scale = settings.number('scale') ?? DEFAULT_SCALE;
  if (scale > 0) return scale;
  throw invalidSetting('scale', 'above 0', scale);
}

function connect(settings: Settings, to: Attachment): PlcAxis {
  const { node, owner } = to;
  // By its id, which a new name leaves alone and no second PLC node shares.
  const holder = `the PLC of node ${node.id}`;
  const key = `${node.id} ${to.deployed.place}`;
  const plc = new PlcAxis(to.axis, {
    scale: scaleOf(settings),
    wordOrder: settings.choice('wordOrder', WORD_ORDERS),
    watchdogMs: settings.number('watchdog', { min: 0, unit: 'ms' }) ?? DEFAULT_WATCHDOG_MS,
    handshake: handshakes.get(key),
    holder,
    owner,
  });
  owner.onEnd(() => handshakes.set(key, afterDeploy(plc.handshake)));
  to.abandoned.on((axis: Axis) => {
    handshakes.delete(key);
    lift(axis, holder);
    if (plc.handshake.percent !== START.percent) axis.motor.interlock.override(100);
  });
  return plc;
}

export = actionNode('tmcl-plc', (settings, to) => {
  const { positionUnit: unit, velocityUnit } = to.axis.scale;
  const search = searchOptions(settings, velocityUnit);
  const plc = connect(settings, to);
  plc.changed.on(() => {
    const { task } = plc.handshake;
    to.show(lookOf(plc.handshake));
    if (task.is !== 'error') return;
    // A silent PLC asks for no answer that could tell the flow.
    if (hasCode(task.error, 'TMCL_WATCHDOG')) to.report(task.error);
    else to.node.warn(task.error.message);
  });
  return {
    inputs: { offset: OFFSET },
    handle({ offset }, _, msg) {
      const payload = plc.exchange(msg.payload, () => ({
        ...search,
        offset: toNumber(offset, 'offset', { unit }),
      }));
      const { task, isLate } = plc.handshake;
      to.show(lookOf(plc.handshake));
      const error = task.is === 'error' ? task.error.message : null;
      return Promise.resolve({ payload, details: { error, late: isLate } });
    },
  };
});
