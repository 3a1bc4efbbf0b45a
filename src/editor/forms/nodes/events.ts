import { element } from '../../shared/dom';
import { findText, text } from '../../shared/text';
import { AXIS, checkboxField, choiceField, NAME, numberField } from '../fields/basic';
import { listField } from '../fields/list';
import { keyProblem, parametersOf, suggestionFor } from '../fields/parameters';
import { Picker, type Suggestion } from '../fields/picker';
import { INPUTS, SWITCHES } from '../fields/ports';
import { BYTE, numberProblem } from '../../shared/rules';
import type { Form } from '../form';
import { asText, type Settings } from '../../shared/settings';

export const positionReached: Form = { node: 'position-reached', fields: [NAME, AXIS] };

export const stall: Form = {
  node: 'stall',
  fields: [NAME, AXIS, checkboxField('stall', true), checkboxField('deviation', true)],
  label: (settings) => (asText(settings.stall) === 'false' ? text('stall.deviation') : undefined),
};

const DIGITAL = ['any', ...INPUTS, ...SWITCHES];

export const inputChange: Form = {
  node: 'input-change',
  fields: [
    NAME,
    AXIS,
    choiceField('port', [...DIGITAL, 'AIN0'], { icon: 'plug' }),
    choiceField('edge', ['both', 'rising', 'falling'], { icon: 'level-up' }),
    numberField('deadband', { icon: 'arrows-v', when: { port: ['AIN0'] }, default: '16', min: 0 }),
    numberField('debounce', { icon: 'clock-o', unit: 'ms', default: '0', min: 0 }),
    checkboxField('initial', false),
  ],
  label({ port, edge }) {
    if (port === 'any') return undefined;
    return findText(`input-change.labels.${asText(edge)}`, { port: asText(port) });
  },
};

const READINGS = [
  'position',
  'velocity',
  'load',
  'encoder',
  'state',
  'referenced',
  'name',
  'target',
  'fault',
  'encoderCheck',
];

function monitorSuggestions(settings: Settings): Suggestion[] {
  const readings = [...READINGS, 'variable0'].map((value) => ({
    value,
    group: text('monitor.common'),
    details: [text(`monitor.readings.${value}`)],
  }));
  return [...readings, ...parametersOf(settings, 'axisParameters').map(suggestionFor)];
}

const values = listField('values', {
  icon: 'list',
  default: ['position', 'velocity', 'state'],
  itemProblem(item, settings) {
    const name = asText(item).trim();
    const variable = /^variable(\d+)$/i.exec(name);
    if (variable) return numberProblem(variable[1], BYTE);
    if (READINGS.includes(name)) return undefined;
    const tables = ['axisParameters', 'globalParameters'] as const;
    return keyProblem(
      tables.flatMap((table) => parametersOf(settings, table)),
      name,
    );
  },
  renderItem(row, item, settings) {
    const placeholder = text('monitor.entry');
    const input = element('input', { type: 'text', placeholder, ariaLabel: placeholder });
    input.value = asText(item);
    row.append(input);
    new Picker(input, () => monitorSuggestions(settings()));
    return { read: () => input.value };
  },
});

export const monitor: Form = {
  node: 'monitor',
  fields: [
    NAME,
    AXIS,
    numberField('interval', { icon: 'clock-o', unit: 'ms', default: '250', min: 1 }),
    checkboxField('onChange', false),
    values,
  ],
  label: ({ values: names }) =>
    Array.isArray(names) && names.length === 1
      ? text('monitor.one', { name: asText(names[0]) })
      : undefined,
};
