import type {
  WidgetTypedInputType as InputType,
  WidgetTypedInputTypeDefinition as TypeDefinition,
} from '@node-red/editor-client';
import { element } from '../../shared/dom';
import { text } from '../../shared/text';
import { type Field, type FieldOptions, unitOf } from '../field';
import { asText, isBlank, type Settings } from '../../shared/settings';
import { numberProblem, type NumberRule } from '../../shared/rules';

const SOURCES: InputType[] = ['flow', 'global', 'env', 'jsonata'];

interface TypedOptions extends FieldOptions {
  /** Kinds of value that can be typed in; by default a number. */
  readonly literals?: InputType[];
  /** Applies to a number that is typed in. */
  readonly rule?: NumberRule;
  /** Applies to text that is typed in. */
  readonly checkText?: (value: string, settings: Settings) => string | undefined;
  /** Without it the field starts as `msg.payload`. With it, as this number, and may be blank. */
  readonly number?: string;
}

/** Node-RED's own number type, without its check, which would mark "12,5" and "25 mm" as wrong. */
function numberType(): TypeDefinition {
  return {
    value: 'num',
    label: RED._('typedInput.type.num'),
    icon: 'red/images/typedInput/09.svg',
  };
}

/** A value and, in the setting `<name>Type`, where it comes from. */
export function typedField(name: string, options: TypedOptions = {}): Field {
  const { literals = ['num'], rule, number } = options;
  const typeName = `${name}Type`;
  const [defaultType, defaultValue] = number === undefined ? ['msg', 'payload'] : ['num', number];
  const types = ['msg', ...literals, ...SOURCES];
  return {
    ...options,
    name,
    defaults: { [name]: defaultValue, [typeName]: defaultType },
    resolve(stored) {
      const type = asText(stored[typeName]) || defaultType;
      const useDefault = type === defaultType && isBlank(stored[name]);
      return { [name]: useDefault ? defaultValue : asText(stored[name]), [typeName]: type };
    },
    problem(settings) {
      const [value, type] = [asText(settings[name]), asText(settings[typeName])];
      if (type === 'num') {
        const required = number === undefined;
        return numberProblem(value, { ...rule, required }, unitOf(options, settings));
      }
      if (isBlank(value)) return text('common.problems.required');
      if (type === 'str' && options.checkText) return options.checkText(value, settings);
      const verdict = RED.utils.validateTypedProperty(value, type, {});
      return verdict === true ? undefined : verdict;
    },
    render(slot, { id, settings, findText }) {
      const type = asText(settings[typeName]);
      const input = element('input', { id, type: 'text', value: asText(settings[name]) });
      const typeInput = element('input', { id: `${id}Type`, type: 'hidden', value: type });
      input.style.width = '100%';
      slot.append(input, typeInput);
      // A type that the flow holds is kept, even if we would not offer it.
      const offered = [...new Set([...types, type])] as InputType[];
      $(input).typedInput({
        types: offered.map((it) => (it === 'num' ? numberType() : it)),
        typeField: $(typeInput),
      });
      return {
        read: () => ({ [name]: $(input).typedInput('value'), [typeName]: typeInput.value }),
        refresh() {
          const placeholder = typeInput.value === 'num' ? findText('placeholder') : undefined;
          $('.red-ui-typedInput-input', slot).attr('placeholder', placeholder ?? '');
        },
      };
    },
  };
}

/** For a label: the value of a typed field, if it is typed in and so known already. */
export function literalOf(settings: Settings, name: string): string | undefined {
  const isLiteral = ['num', 'str', 'bool'].includes(asText(settings[`${name}Type`]));
  return (isLiteral && asText(settings[name])) || undefined;
}
