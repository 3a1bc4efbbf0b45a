import type { Parameter } from '../../../lib/models/parameter';
import { Bank, LAST_COORDINATE } from '../../../lib/protocol/parameter-numbers';
import { element } from '../../shared/dom';
import { factsOf, legendOf, meaningOf } from '../../shared/parameters';
import { findText, text } from '../../shared/text';
import type { Field } from '../field';
import { AXIS, checkboxField, choiceField, NAME, renderInput, textField } from '../fields/basic';
import {
  keyProblem,
  lookUp,
  parametersOf,
  suggestionFor,
  valueProblem,
} from '../fields/parameters';
import { Picker } from '../fields/picker';
import { BYTE, numberProblem } from '../../shared/rules';
import { typedField } from '../fields/typed';
import type { Form } from '../form';
import { asNumber, asText, isEnv, type Settings } from '../../shared/settings';

const ON_ONE = ['get', 'set', 'store', 'restore', 'capture'];

/** Variables and coordinates have numbers but no names. */
function tableOf(settings: Settings): Parameter[] {
  if (settings.scope === 'axis') return parametersOf(settings, 'axisParameters');
  return settings.scope === 'global' ? parametersOf(settings, 'globalParameters') : [];
}

/** A name tells its bank; a number needs the bank setting. */
function chosenParameter(settings: Settings): Parameter | undefined {
  const byName = Number.isNaN(asNumber(settings.parameter));
  const inBank = ({ bank }: Parameter): boolean =>
    byName || bank === undefined || bank === asNumber(settings.bank);
  return lookUp(tableOf(settings).filter(inBank), settings.parameter);
}

function checkParameter(settings: Settings): string | undefined {
  const { scope, action, parameter } = settings;
  if (isEnv(scope)) return undefined;
  if (scope === 'variable') return numberProblem(parameter, BYTE);
  if (scope === 'coordinate') return numberProblem(parameter, { ...BYTE, max: LAST_COORDINATE });
  const access = chosenParameter(settings)?.access;
  if (access === 'R' && action !== 'get') return text('parameter.onlyReadable');
  if (access === 'RW' && (action === 'store' || action === 'restore')) {
    return text('parameter.notStorable');
  }
  return keyProblem(tableOf(settings), parameter);
}

function describe(parameter: Parameter): HTMLElement[] {
  const lines = [
    meaningOf(parameter),
    `${text('parameter.number', { number: parameter.number })} · ${factsOf(parameter)}`,
    ...legendOf(parameter),
    ...(parameter.newerFirmware ? [text('parameter.newerFirmware')] : []),
  ];
  return lines.map((line) => element('div', {}, line));
}

const parameterField: Field = {
  ...textField('parameter', { icon: 'sliders', when: { action: ON_ONE }, check: checkParameter }),
  render(slot, context) {
    let current = context.settings;
    const control = renderInput(slot, 'parameter', context);
    const card = element('div', { className: 'tmcl-card' });
    const picker = new Picker(control.input, () => tableOf(current).map(suggestionFor));
    slot.append(card);
    return {
      ...control,
      refresh(settings) {
        current = settings;
        control.refresh?.(settings);
        picker.enabled = tableOf(settings).length > 0;
        const parameter = chosenParameter(settings);
        card.replaceChildren(...(parameter ? describe(parameter) : []));
      },
    };
  },
};

const scope = choiceField('scope', ['axis', 'global', 'variable', 'coordinate'], {
  icon: 'folder-open-o',
  when: { action: ON_ONE },
});

const value = typedField('value', {
  icon: 'pencil',
  when: { action: ['set', 'apply'] },
  literals: ['num', 'str', 'json'],
});

const hazardous = checkboxField('allowHazardous', false, { when: { action: ['set'] } });

export const parameter: Form = {
  node: 'parameter',
  fields: [
    NAME,
    AXIS,
    choiceField('action', [...ON_ONE, 'backup', 'apply'], { icon: 'wrench' }),
    {
      ...scope,
      problem: (settings) =>
        settings.action === 'capture' && settings.scope !== 'coordinate'
          ? text('parameter.onlyCoordinates')
          : scope.problem(settings),
    },
    choiceField('bank', [Bank.settings, Bank.interrupts], {
      icon: 'database',
      when: { action: ON_ONE, scope: ['global'] },
    }),
    parameterField,
    {
      ...value,
      problem: (settings) =>
        settings.action === 'set' && settings.valueType === 'num'
          ? valueProblem(chosenParameter(settings), settings.value)
          : value.problem(settings),
    },
    checkboxField('store', false, { when: { action: ['apply'] } }),
    {
      ...hazardous,
      problem: (settings) =>
        settings.action === 'set' &&
        chosenParameter(settings)?.hazard &&
        asText(settings.allowHazardous) === 'false'
          ? text('parameter.needsOptIn')
          : hazardous.problem(settings),
    },
  ],
  label(settings) {
    const key = chosenParameter(settings)?.name ?? asText(settings.parameter);
    const numbered = key && findText(`parameter.numbered.${asText(settings.scope)}`, { key });
    const what = (numbered ?? key) || text('parameter.name');
    return findText(`parameter.labels.${asText(settings.action)}`, { what });
  },
};
