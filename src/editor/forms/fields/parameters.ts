import { findParameter, type Parameter } from '../../../lib/models/parameter';
import { isSwitch } from '../../../lib/parameters/value';
import { readBoolean } from '../../../lib/values/read';
import { factsOf, meaningOf } from '../../shared/parameters';
import { BYTE, numberProblem } from '../../shared/rules';
import { asNumber, asText, isEnv, type Settings } from '../../shared/settings';
import { text } from '../../shared/text';
import { possibleModels } from '../axis-facts';
import type { Suggestion } from './picker';

type Table = 'axisParameters' | 'globalParameters';

/** The parameters that the form's axis may have, each name once. */
export function parametersOf(settings: Settings, table: Table): Parameter[] {
  const all = possibleModels(settings).flatMap((model) => model[table]);
  return all.filter((parameter) => findParameter(all, parameter.name) === parameter);
}

export function lookUp(parameters: readonly Parameter[], key: unknown): Parameter | undefined {
  const number = asNumber(key);
  return findParameter(parameters, Number.isNaN(number) ? asText(key).trim() : number);
}

/** A number that the table lacks is fine, since the module may know it. A name is not. */
export function keyProblem(parameters: readonly Parameter[], key: unknown): string | undefined {
  if (!Number.isNaN(asNumber(key))) return numberProblem(key, BYTE);
  if (isEnv(key) || lookUp(parameters, key)) return undefined;
  const name = asText(key).trim();
  return name ? text('common.problems.parameter', { name }) : text('common.problems.emptyEntry');
}

export function valueProblem(parameter: Parameter | undefined, value: unknown): string | undefined {
  if (parameter && isSwitch(parameter) && readBoolean(value) !== undefined) return undefined;
  const { allowed, min, max } = parameter ?? {};
  const problem = numberProblem(value, {
    required: true,
    whole: true,
    ...(!allowed && { min, max }),
  });
  if (problem || isEnv(value) || !allowed || allowed.includes(asNumber(value))) return problem;
  return text('common.problems.allowed', { values: allowed.join(', ') });
}

export function suggestionFor(parameter: Parameter): Suggestion {
  return {
    value: parameter.name,
    group: text(`groups.${parameter.group}`),
    aside: String(parameter.number),
    details: [meaningOf(parameter), factsOf(parameter)],
  };
}
