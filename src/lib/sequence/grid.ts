import { clamp } from '../numbers';
import { quote } from '../values/quote';
import { toNumber } from '../values/read';
import { fieldsOf, isRecord } from '../values/structure';
import {
  invalid,
  keysIn,
  listNames,
  located,
  MOST_POINTS,
  notationOf,
  type PointAxis,
  type Points,
  readPosition,
  tooMany,
} from './points';

interface Span {
  readonly count: number;
  at(index: number): number;
}

/** In steps. Binary fractions make 0.3 / 0.1 a little less than 3. */
const ROUNDING_NOISE = 1e-6;
const DIGITS = 12;

/** The first axis runs fastest, to and fro. Points are worked out when asked for, and never stored. */
export function readGrid(grid: Record<string, unknown>, axes: readonly PointAxis[]): Points {
  const names = keysIn(grid, axes);
  const given = fieldsOf(
    grid,
    names,
    (key) => `The grid's ${quote(key)} is none of the axes ${listNames(axes)}.`,
  );
  let count = 1;
  const spans = axes.map((axis, place) => {
    const name = names[place] ?? '';
    if (!Object.hasOwn(given, name)) return undefined;
    try {
      const span = { ...readSpan(given[name], axis), stride: count };
      count *= span.count;
      return span;
    } catch (error) {
      throw located(error, 'The grid', axis);
    }
  });
  if (spans.every((span) => !span)) throw invalid('The grid names no axis.');
  if (count > MOST_POINTS) throw tooMany('grid');
  return {
    count,
    target(index, axis) {
      const span = spans[axis];
      if (!span) return undefined;
      const steps = Math.floor(index / span.stride);
      const isOnWayBack = Math.floor(steps / span.count) % 2 === 1;
      return span.at(isOnWayBack ? span.count - 1 - (steps % span.count) : steps % span.count);
    },
  };
}

function readSpan(given: unknown, axis: PointAxis): Span {
  const shape = 'It takes from, to and step';
  if (!isRecord(given)) throw invalid(`${shape}, but is ${quote(given)}.`);
  const fields = fieldsOf(given, ['from', 'to', 'step'], (key) => `${shape}, not ${quote(key)}.`);
  if (fields.from === undefined || fields.to === undefined)
    throw invalid(`${shape}, but has no ${fields.from === undefined ? 'from' : 'to'}.`);
  const [from, to] = [readPosition(axis, fields.from), readPosition(axis, fields.to)];
  if (from === to) return { count: 1, at: () => from };
  const length = Math.abs(toNumber(fields.step, 'step', notationOf(axis)));
  if (length === 0) throw invalid('The step must not be 0.');
  const step = Math.sign(to - from) * length;
  const magnitude = Math.floor(Math.log10(Math.max(Math.abs(from), Math.abs(to))));
  const decimals = clamp(DIGITS - magnitude, 0, 100);
  return {
    count: Math.floor((to - from) / step + ROUNDING_NOISE) + 1,
    at(index) {
      const position = Number((from + index * step).toFixed(decimals));
      return clamp(position, Math.min(from, to), Math.max(from, to)) + 0;
    },
  };
}
