import { TmclError } from '../errors';
import type { AxisParts } from '../jobs/axis-parts';
import type { Notation } from '../values/number-text';
import { quote } from '../values/quote';

export const MOST_POINTS = 100_000;

/** What reading a position needs of an axis. Nothing of it asks the module. */
export type PointAxis = Pick<AxisParts, 'config' | 'scale' | 'positions' | 'limits'>;

/** Points that have been read. Axes go by their place in the sequence's list. */
export interface Points {
  readonly count: number;
  /** Undefined where the axis stays. */
  target(index: number, axis: number): number | undefined;
  /** The cells of a table's row that belong to no axis, by their headers. */
  columns?(index: number): Record<string, string>;
  /** The line of a table that a point came from. */
  line?(index: number): number;
}

export function invalid(text: string): TmclError {
  return new TmclError('TMCL_INVALID_INPUT', text);
}

export function tooMany(what: string): TmclError {
  const most = MOST_POINTS.toLocaleString('en-US');
  return invalid(`The ${what} has more than ${most} points. Split it into several runs.`);
}

export function nameOf({ config }: PointAxis): string {
  return config.name?.trim() ?? '';
}

/** The keys of an object that stand for the axes. One that is alone also answers to `position`. */
export function keysIn(record: object, axes: readonly PointAxis[]): string[] {
  const isPosition = (key: string): boolean => key.trim().toLowerCase() === 'position';
  return axes.length === 1 && Object.keys(record).some(isPosition)
    ? ['position']
    : axes.map(nameOf);
}

export function listNames(axes: readonly PointAxis[]): string {
  return axes.map((axis) => quote(nameOf(axis) || 'position')).join(', ');
}

export function pointName(index: number, line?: number): string {
  return `Point ${index + 1}${line === undefined ? '' : ` (line ${line})`}`;
}

/** The same error, told of a place such as "Point 3". */
export function located(error: unknown, place: string, axis?: PointAxis): unknown {
  if (!(error instanceof TmclError)) return error;
  const name = axis && nameOf(axis);
  return new TmclError(error.code, `${place}${name ? `, axis ${name}` : ''}: ${error.message}`);
}

/** A number or a name. Unlike a single move, no point may lie beyond a soft limit, wherever the axis is. */
export function readPosition({ positions, limits }: PointAxis, given: unknown): number {
  const position = positions.resolve(given);
  limits.precheck(position);
  limits.checkPosition(position);
  return position;
}

export function notationOf({ scale }: PointAxis): Notation {
  return { unit: scale.positionUnit };
}

/**
 * Reads rows of values into one flat copy, which later changes to the message cannot reach.
 * @param row In the order of the axes, with undefined for one that stays.
 */
export function tabulate(
  axes: readonly PointAxis[],
  source: Omit<Points, 'target'>,
  row: (index: number) => readonly unknown[],
): Points {
  if (source.count === 0) throw invalid('There are no points.');
  const targets = new Float64Array(source.count * axes.length).fill(NaN);
  for (let index = 0; index < source.count; index++) {
    let culprit: PointAxis | undefined;
    try {
      const values = row(index);
      if (values.every((it) => it === undefined)) throw invalid('It gives no axis a position.');
      for (const [place, axis] of axes.entries()) {
        culprit = axis;
        if (values[place] !== undefined)
          targets[index * axes.length + place] = readPosition(axis, values[place]);
      }
    } catch (error) {
      throw located(error, pointName(index, source.line?.(index)), culprit);
    }
  }
  return { ...source, target: lookUp(targets, axes.length) };
}

/** Apart from `tabulate`, whose closures hold the caller's list. */
function lookUp(targets: Float64Array, width: number): Points['target'] {
  return (index, axis) => {
    const target = targets[index * width + axis];
    return Number.isNaN(target) ? undefined : target;
  };
}
