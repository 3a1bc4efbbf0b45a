import { element } from '../../shared/dom';
import { text } from '../../shared/text';
import { type Control, type Field, type FieldOptions, type RenderContext, unitOf } from '../field';
import { asText, isBlank, isEnv, type Settings } from '../../shared/settings';
import { numberProblem, type NumberRule } from '../../shared/rules';

export interface InputOptions extends FieldOptions {
  readonly default?: string;
  readonly required?: boolean;
  /** What blank stands for, where that depends on other settings. */
  readonly placeholder?: (settings: Settings) => string;
  /** A further check, once the value is well formed and not blank. */
  readonly check?: (settings: Settings) => string | undefined;
}

export function textField(name: string, options: InputOptions = {}): Field {
  return {
    ...options,
    name,
    defaults: { [name]: options.default ?? '' },
    problem(settings) {
      if (!isBlank(settings[name])) return options.check?.(settings);
      return options.required ? text('common.problems.required') : undefined;
    },
    render: (slot, context) => renderInput(slot, name, context, options),
  };
}

export function numberField(name: string, options: InputOptions & NumberRule = {}): Field {
  const field = textField(name, options);
  return {
    ...field,
    problem: (settings) =>
      numberProblem(settings[name], options, unitOf(options, settings)) ?? field.problem(settings),
  };
}

export function renderInput(
  slot: HTMLElement,
  name: string,
  { id, settings, findText }: RenderContext,
  options: InputOptions = {},
): Control & { input: HTMLInputElement } {
  const input = element('input', { id, type: 'text', autocomplete: 'off', spellcheck: false });
  input.value = asText(settings[name]);
  slot.append(input);
  return {
    input,
    read: () => ({ [name]: input.value }),
    refresh(current) {
      input.placeholder =
        options.placeholder?.(current) ?? findText('placeholder') ?? options.default ?? '';
    },
  };
}

export interface ChoiceOptions extends FieldOptions {
  /** The first value, unless given. */
  readonly default?: string;
}

/** A value without a text under `options`, such as a number, is shown as it is. */
export function choiceField(
  name: string,
  values: readonly (string | number)[],
  options: ChoiceOptions = {},
): Field {
  const choices = values.map(String);
  return {
    ...options,
    name,
    options: choices,
    defaults: { [name]: options.default ?? choices[0] },
    problem: (settings) =>
      choices.includes(asText(settings[name])) ? undefined : text('common.problems.choice'),
    render(slot, { id, settings, findText }) {
      const stored = asText(settings[name]);
      const select = element('select', { id });
      for (const value of choices) {
        select.add(new Option(findText(`options.${value || 'blank'}`) ?? value, value));
      }
      // Whatever else the flow holds, such as `${ENV}`, stays until another value is chosen.
      if (!choices.includes(stored)) select.add(new Option(stored, stored));
      select.value = stored;
      slot.append(select);
      return {
        read: () => ({ [name]: select.value }),
        dispose() {
          // Node-RED reads the select next, and would take "false" for an edit of false.
          if (typeof settings[name] === 'boolean' && select.value === stored) select.id = '';
        },
      };
    },
  };
}

export function checkboxField(name: string, fallback: boolean, options: FieldOptions = {}): Field {
  const isFlag = (value: unknown): boolean => ['true', 'false'].includes(asText(value));
  return {
    ...options,
    name,
    layout: 'checkbox',
    defaults: { [name]: fallback },
    problem: ({ [name]: value }) =>
      isFlag(value) || isEnv(value) ? undefined : text('common.problems.flag'),
    render(slot, context) {
      const stored = context.settings[name];
      if (!isFlag(stored)) return renderInput(slot, name, context);
      const box = element('input', { id: context.id, type: 'checkbox' });
      box.checked = asText(stored) === 'true';
      slot.append(box);
      return { read: () => ({ [name]: box.checked }) };
    },
  };
}

/** Node-RED makes this control from the input in the node's template; it only has to be moved. */
export function configField(name: 'bus' | 'axis', icon: string): Field {
  return {
    name,
    icon,
    configType: `tmcl-${name}`,
    defaults: { [name]: '' },
    problem: (settings) =>
      RED.nodes.node(asText(settings[name])) ? undefined : text(`common.fields.${name}.missing`),
    render(slot, { id }) {
      const select = $(`#${id}`);
      select.parent().css('width', '100%').appendTo(slot);
      return { read: () => ({ [name]: select.val() }) };
    },
  };
}

export const NAME = textField('name', { icon: 'tag' });
export const AXIS = configField('axis', 'cog');
