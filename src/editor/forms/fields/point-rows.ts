import { isRecord } from '../../../lib/values/structure';
import { asNumber, asText, isBlank, type Settings } from '../../shared/settings';
import { text } from '../../shared/text';
import { positionUnit } from '../axis-facts';
import { axisName, listedAxes } from './axes';

export interface Column {
  readonly name: string;
  /** Undefined where the points name an axis that is not listed. */
  readonly axis: Settings | undefined;
  readonly unit: string;
}

/** A list of points as cells of text. Blank means that the axis stays. */
export interface PointTable {
  readonly columns: readonly Column[];
  readonly rows: string[][];
}

/** More would make the dialog slow. */
const MOST_ROWS = 200;

/** Undefined for points that are no list of positions, such as a grid, or too many. */
export function tableOf(settings: Settings): PointTable | undefined {
  const list = settings.pointsType === 'json' ? parsed(asText(settings.points)) : undefined;
  if (!Array.isArray(list) || list.length > MOST_ROWS) return undefined;
  const ids: unknown[] = Array.isArray(settings.axes) ? settings.axes : [];
  const columns: Column[] = listedAxes(settings).map((axis) => ({
    name: axisName(axis),
    axis,
    unit: positionUnit({ axis: axis.id }),
  }));
  const listed = columns.length;
  if (listed === 0 || listed < ids.filter((id) => !isBlank(id)).length) return undefined;
  const placeOf = (key: string): number => {
    if (listed === 1 && sameName(key, 'position')) return 0;
    const place = columns.findIndex(({ name }) => sameName(name, key));
    return place >= 0 ? place : columns.push({ name: key, axis: undefined, unit: '' }) - 1;
  };
  const rows: unknown[][] = [];
  for (const entry of list as unknown[]) {
    const row: unknown[] = [];
    if (isRecord(entry)) for (const key of Object.keys(entry)) row[placeOf(key)] = entry[key];
    else row.push(...[entry].flat());
    if (!isRecord(entry) && row.length !== listed) return undefined;
    rows.push(row);
  }
  return { columns, rows: rows.map((row) => columns.map((_, place) => asText(row[place]))) };
}

/** By name, so that the points stay true when the axes change places. */
export function jsonOf({ columns, rows }: PointTable): string {
  const entries = (row: string[]): [string, unknown][] =>
    columns.flatMap(({ name }, place) => {
      const cell = row[place]?.trim() ?? '';
      return cell === '' ? [] : [[name, String(Number(cell)) === cell ? Number(cell) : cell]];
    });
  return JSON.stringify(rows.map((row) => Object.fromEntries(entries(row))));
}

export function cellProblem(cell: string, { name, axis, unit }: Column): string | undefined {
  if (isBlank(cell)) return undefined;
  if (!axis) return text('sequence.problems.strayAxis', { name });
  const named: unknown[] = Array.isArray(axis.positions) ? axis.positions : [];
  const isName = named.some((it) => sameName(asText((Object(it) as Settings).name), cell));
  // Names that a variable holds cannot be known here.
  if (isName || (typeof axis.positions === 'string' && !isBlank(axis.positions))) return undefined;
  const position = asNumber(cell, unit);
  if (Number.isNaN(position)) return text('sequence.problems.position', { name });
  const isOutside =
    position < asNumber(axis.minPosition, unit) || position > asNumber(axis.maxPosition, unit);
  return isOutside ? text('sequence.problems.limits', { name }) : undefined;
}

export function tableProblem({ columns, rows }: PointTable): string | undefined {
  if (rows.length === 0) return text('sequence.problems.noPoint');
  for (const [index, row] of rows.entries()) {
    const problem = row.every(isBlank)
      ? text('common.problems.emptyEntry')
      : columns.map((column, place) => cellProblem(row[place] ?? '', column)).find(Boolean);
    if (problem) return `${text('sequence.point', { number: index + 1 })}: ${problem}`;
  }
  return undefined;
}

function sameName(one: string, other: string): boolean {
  return one.trim().toLowerCase() === other.trim().toLowerCase();
}

function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}
