import { element } from '../../shared/dom';
import { factsOf, meaningOf } from '../../shared/parameters';
import { text } from '../../shared/text';
import { asText, type Settings } from '../../shared/settings';
import { listField } from './list';
import { keyProblem, lookUp, parametersOf, suggestionFor, valueProblem } from './parameters';
import { Picker } from './picker';
import type { Parameter } from '../../../lib/models/parameter';

function isSetting({ access, state }: Parameter): boolean {
  return access !== 'R' && !state;
}

function entryOf(item: unknown): Settings {
  return Object(item) as Settings;
}

/** The axis parameters that an axis writes whenever its module starts. */
export const STARTUP_SETTINGS = listField('settings', {
  icon: 'sliders',
  default: [],

  itemProblem(item, settings) {
    const { parameter: key, value } = entryOf(item);
    const parameters = parametersOf(settings, 'axisParameters');
    const parameter = lookUp(parameters, key);
    if (parameter && !isSetting(parameter))
      return text('axis.notASetting', { name: parameter.name });
    const problem = valueProblem(parameter, value);
    return keyProblem(parameters, key) ?? (problem && `${asText(key)}: ${problem}`);
  },

  renderItem(row, item, settings) {
    const input = (part: 'parameter' | 'value'): HTMLInputElement => {
      const words = text(`axis.entry.${part}`);
      const value = asText(entryOf(item)[part]);
      return element('input', { type: 'text', placeholder: words, ariaLabel: words, value });
    };
    const [key, value] = [input('parameter'), input('value')];
    const note = element('div', { className: 'tmcl-note' });
    const parameters = (): Parameter[] => parametersOf(settings(), 'axisParameters');
    row.append(key, value, note);
    new Picker(key, () => parameters().filter(isSetting).map(suggestionFor));
    return {
      read: () => ({ parameter: key.value, value: value.value }),
      refresh() {
        const parameter = lookUp(parameters(), key.value);
        note.textContent = parameter ? `${meaningOf(parameter)}\n${factsOf(parameter)}` : '';
      },
    };
  },
});
