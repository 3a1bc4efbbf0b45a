import { parsePort, type PortValue, readPort, writePort } from '../lib/io/ports';
import { decoded } from '../lib/values/text';
import { actionNode, type Result } from './shared/action-node';
import { portLook } from './shared/status';
import { PAYLOAD } from './shared/typed-input';

function resultOf(reading: PortValue): Result {
  const { value, ...details } = reading;
  return { payload: value, details, look: portLook(reading) };
}

export = actionNode('tmcl-io', (settings, { axis }) => {
  const setting = settings.text('port');
  const port = setting === undefined ? undefined : parsePort(setting, 'TMCL_INVALID_CONFIG');
  const portFor = (topic: unknown): string => (port ?? parsePort(decoded(topic))).name;
  if (settings.choice('action', ['read', 'write']) === 'read') {
    return { handle: (_, call, { topic }) => readPort(axis, portFor(topic), call).then(resultOf) };
  }
  return {
    inputs: { value: PAYLOAD },
    handle: ({ value }, call, { topic }) =>
      writePort(axis, portFor(topic), value, call).then(resultOf),
  };
});
