import { MONITOR_DEFAULTS, MONITOR_VALUES } from '../../../lib/parameters/monitor';
import { element } from '../../shared/dom';
import { findText, text } from '../../shared/text';
import { AXIS, checkboxField, choiceField, NAME, numberField } from '../fields/basic';
import { listField } from '../fields/list';
import { keyProblem, parametersOf, suggestionFor } from '../fields/parameters';
import { Picker, type Suggestion } from '../fields/picker';
import { SENSORS } from '../fields/ports';
import { BYTE, numberProblem } from '../../shared/rules';
import type { Form } from '../form';
import { asText, type Settings } from '../../shared/settings';

export const positionReached: Form = { node: 'position-reached', fields: [NAME, AXIS] };

export const stall: Form = {
  node: 'stall',
  fields: [NAME, AXIS, checkboxField('stall', true), checkboxField('deviation', true)],
  label: (settings) => (asText(settings.stall) === 'false' ? text('stall.deviation') : undefined),
};

export const inputChange: Form = {
  node: 'input-change',
  fields: [
    NAME,
    AXIS,
    choiceField('port', ['any', ...SENSORS, 'AIN0'], { icon: 'plug' }),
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

function monitorSuggestions(settings: Settings): Suggestion[] {
  const readings = [...MONITOR_VALUES, 'variable0'].map((value) => ({
    value,
    group: text('monitor.common'),
    details: [text(`monitor.readings.${value}`)],
  }));
  return [...readings, ...parametersOf(settings, 'axisParameters').map(suggestionFor)];
}

const values = listField('values', {
  icon: 'list',
  default: MONITOR_DEFAULTS.values,
  itemProblem(item, settings) {
    const name = asText(item).trim();
    const variable = /^variable(\d+)$/i.exec(name);
    if (variable) return numberProblem(variable[1], BYTE);
    if (MONITOR_VALUES.includes(name)) return undefined;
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
    numberField('interval', {
      icon: 'clock-o',
      unit: 'ms',
      default: String(MONITOR_DEFAULTS.intervalMs),
      min: 1,
    }),
    checkboxField('onChange', false),
    values,
  ],
  label: ({ values: names }) =>
    Array.isArray(names) && names.length === 1
      ? text('monitor.one', { name: asText(names[0]) })
      : undefined,
};
