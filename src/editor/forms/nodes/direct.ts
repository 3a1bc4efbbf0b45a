import { findText, text } from '../../shared/text';
import { AXIS, checkboxField, choiceField, NAME } from '../fields/basic';
import { INPUTS, OUTPUTS } from '../fields/ports';
import { literalOf, typedField } from '../fields/typed';
import type { Form } from '../form';
import { asText } from '../../shared/settings';

const ONLY_READ = [...INPUTS, 'inputs', 'AIN0', 'supply', 'temperature'];

const port = choiceField('port', ['', ...ONLY_READ, ...OUTPUTS, 'outputs', 'pullups'], {
  icon: 'plug',
});

export const io: Form = {
  node: 'io',
  fields: [
    NAME,
    AXIS,
    choiceField('action', ['read', 'write'], { icon: 'wrench' }),
    {
      ...port,
      problem(settings) {
        const { action, port: name } = settings;
        if (action === 'write' && ONLY_READ.includes(asText(name))) return text('io.onlyReadable');
        if (action === 'read' && name === 'pullups') return text('io.onlyWritable');
        return port.problem(settings);
      },
    },
    typedField('value', {
      icon: 'pencil',
      when: { action: ['write'] },
      literals: ['bool', 'num', 'str'],
      rule: { whole: true, min: 0 },
    }),
  ],
  label: ({ action, port: name }) =>
    findText(`io.labels.${asText(action)}`, { port: asText(name) || text('io.name') }),
};

const hazardous = checkboxField('allowHazardous', false, {
  when: { action: ['send', 'factoryReset'] },
});

export const command: Form = {
  node: 'command',
  fields: [
    NAME,
    AXIS,
    choiceField('action', ['send', 'version', 'restart', 'factoryReset'], { icon: 'wrench' }),
    typedField('command', {
      icon: 'terminal',
      when: { action: ['send'] },
      literals: ['str', 'json'],
    }),
    {
      ...hazardous,
      problem: (settings) =>
        settings.action === 'factoryReset' && asText(settings.allowHazardous) === 'false'
          ? text('command.needsOptIn')
          : hazardous.problem(settings),
    },
  ],
  label: (settings) =>
    findText(`command.labels.${asText(settings.action)}`) ?? literalOf(settings, 'command'),
};

export const simulator: Form = { node: 'simulator', fields: [NAME, AXIS] };
