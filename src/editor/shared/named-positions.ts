import { nameKey } from '../../lib/units/axis-options';
import { readsAsNumber } from '../../lib/values/read';
import { numberProblem } from './rules';
import { asAmount, asText, isBlank, type Settings } from './settings';
import { text } from './text';

const LONGEST_NAME = 100;
const MOST_POSITIONS = 1000;

/** The first thing for which a deploy would refuse a list of named positions. */
export function positionsProblem(
  positions: readonly unknown[],
  axis: Settings,
  unit: string,
): string | undefined {
  if (positions.length > MOST_POSITIONS)
    return text('axis.positions.tooMany', { most: MOST_POSITIONS });
  const seen = new Set<string>();
  for (const entry of positions) {
    const { name: given, position } = Object(entry) as Settings;
    if (isBlank(given)) return text('common.problems.emptyEntry');
    const name = asText(given).trim();
    const problem = seen.has(nameKey(name))
      ? text('axis.positions.twice')
      : (nameProblem(name, unit) ?? placeProblem(position, axis, unit));
    if (problem) return `${name.slice(0, LONGEST_NAME)}: ${problem}`;
    seen.add(nameKey(name));
  }
  return undefined;
}

function nameProblem(name: string, unit: string): string | undefined {
  if (name.length > LONGEST_NAME) return text('axis.tooLong', { most: LONGEST_NAME });
  return readsAsNumber(name, { unit }) ? text('axis.positions.isNumber') : undefined;
}

function placeProblem(given: unknown, axis: Settings, unit: string): string | undefined {
  const problem = numberProblem(given, { required: true }, unit);
  if (problem) return problem;
  const [position, period] = [asAmount(given), asAmount(axis.period)];
  if (period > 0 && (position < 0 || position >= period))
    return text('axis.positions.outsidePeriod', { period });
  const isOutside = position < asAmount(axis.minPosition) || position > asAmount(axis.maxPosition);
  return isOutside ? text('axis.positions.outsideLimits') : undefined;
}
