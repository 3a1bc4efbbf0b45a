import {
  captureCoordinate,
  getParameter,
  type Reading,
  restoreParameter,
  setParameter,
  storeParameter,
} from '../lib/parameters/access';
import { type ParameterKey, SCOPES } from '../lib/parameters/address';
import { applySettings } from '../lib/parameters/apply';
import { backUp } from '../lib/parameters/backup';
import { decoded } from '../lib/values/text';
import { type Action, actionNode, type Result } from './shared/action-node';
import type { Attachment } from './shared/attachment';
import type { Settings } from './shared/settings';
import { amount, figure, word } from './shared/status';
import { PAYLOAD } from './shared/typed-input';

const ACTIONS = ['get', 'set', 'store', 'restore', 'capture', 'backup', 'apply'] as const;
const WITHOUT_VALUE = {
  get: getParameter,
  store: storeParameter,
  restore: restoreParameter,
  capture: captureCoordinate,
};

function resultOf({ parameter, value, scaled, unit }: Reading): Result {
  return {
    payload: value,
    details: { parameter: parameter.name, ...(unit && { scaled, unit }) },
    look: figure(scaled === undefined ? String(value) : amount(scaled, unit)),
  };
}

/** A blank parameter is taken from the topic, which the library checks as it does the setting. */
function keyReader(
  settings: Settings,
  defaultScope: ParameterKey['scope'],
): (topic: unknown) => ParameterKey {
  const scope = settings.choice('scope', SCOPES, defaultScope);
  const bank = scope === 'global' ? settings.number('bank', { whole: true }) : undefined;
  const parameter = settings.text('parameter');
  return (topic) => ({ scope, bank, parameter: parameter ?? (decoded(topic) as string) });
}

function backup(to: Attachment): Action {
  return {
    async handle(_, call) {
      to.show(word('busy', 'blue'));
      return { payload: await backUp(to.axis, call), look: word('done', 'green') };
    },
  };
}

function apply(settings: Settings, to: Attachment): Action {
  const store = settings.flag('store', false);
  return {
    inputs: { value: PAYLOAD },
    async handle({ value }, call) {
      to.show(word('busy', 'blue'));
      const report = await applySettings(to.axis, value, { ...call, store });
      const differs = report.differences.length > 0;
      return { payload: report, look: differs ? word('differs', 'yellow') : word('done', 'green') };
    },
  };
}

export = actionNode('tmcl-parameter', (settings, to) => {
  const action = settings.choice('action', ACTIONS);
  if (action === 'backup') return backup(to);
  if (action === 'apply') return apply(settings, to);
  const keyFor = keyReader(settings, action === 'capture' ? 'coordinate' : 'axis');
  if (action !== 'set') {
    return {
      handle: (_, call, { topic }) =>
        WITHOUT_VALUE[action](to.axis, keyFor(topic), call).then(resultOf),
    };
  }
  const allowHazardous = settings.flag('allowHazardous', false);
  return {
    inputs: { value: PAYLOAD },
    async handle({ value }, call, { topic }) {
      return resultOf(
        await setParameter(to.axis, keyFor(topic), value, { ...call, allowHazardous }),
      );
    },
  };
});
