import { TmclError } from '../lib/errors';
import { parseCommand } from '../lib/language/parse-command';
import type { Axis } from '../lib/axis/axis';
import { type CommandResult, sendCommand } from '../lib/axis/send-command';
import { command } from '../lib/protocol/command';
import { Control, RESET_KEY } from '../lib/protocol/instructions';
import { formatCommand } from '../lib/protocol/mnemonic';
import { actionNode, type Result } from './shared/action-node';
import { figure, word } from './shared/status';
import { PAYLOAD } from './shared/typed-input';
import { MessageWarnings } from './shared/warnings';

function resultOf({ value, text, stored, status }: CommandResult, more?: object): Result {
  const payload = text ?? (stored ? formatCommand(stored) : value);
  return { payload, details: { status, ...more }, look: figure(String(payload)) };
}

async function version(axis: Axis): Promise<Result> {
  const { module } = axis;
  // What is remembered of the module holds only if it has not been swapped or updated since.
  await module.checkRestart();
  await module.ready();
  const [model, firmware] = [module.model.name, module.identity?.version?.firmware];
  if (!firmware)
    throw new TmclError('TMCL_UNSUPPORTED', `${module.where} does not tell its version.`);
  const payload = `${model} V${firmware}`;
  return { payload, details: { model, firmware }, look: figure(payload) };
}

export = actionNode('tmcl-command', (settings, { axis, node }) => {
  const action = settings.choice('action', ['send', 'version', 'restart', 'factoryReset']);
  const allowHazardous = settings.flag('allowHazardous', false);
  if (action === 'version') return { handle: (_, call) => axis.inOrder(call, () => version(axis)) };
  if (action === 'send') {
    return {
      inputs: { command: PAYLOAD },
      async handle(values, call) {
        const warnings = new MessageWarnings(node);
        const parsed = parseCommand(values.command, warnings.add);
        const result = await sendCommand(axis, parsed, { ...call, allowHazardous });
        return resultOf(result, warnings.details);
      },
    };
  }
  return {
    async handle(_, call) {
      const reset = command(Control[action], 0, 0, RESET_KEY);
      const result = await sendCommand(axis, reset, { ...call, allowHazardous });
      return { ...resultOf(result), look: word('done', 'green') };
    },
  };
});
