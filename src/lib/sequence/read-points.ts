import { readText } from '../language/source-text';
import { quote } from '../values/quote';
import { readsAsNumber } from '../values/read';
import { fieldsOf, isRecord, unpack } from '../values/structure';
import { LONGEST_VALUE_BYTES } from '../values/text';
import { readCsv } from './csv';
import { readGrid } from './grid';
import {
  invalid,
  keysIn,
  listNames,
  MOST_POINTS,
  notationOf,
  type PointAxis,
  type Points,
  tabulate,
  tooMany,
} from './points';

/** Reads a list, one point, a grid or CSV, and refuses what can be refused without the modules. */
export function readPoints(given: unknown, axes: readonly PointAxis[]): Points {
  const value = unpack(textOf(given), 'list of points');
  if (Array.isArray(value)) return readList(value, axes);
  if (isRecord(value)) {
    const [grid, ...others] = Object.entries(value);
    const isGrid = grid?.[0].toLowerCase() === 'grid' && isRecord(grid[1]) && others.length === 0;
    return isGrid ? readGrid(grid[1] as Record<string, unknown>, axes) : readList([value], axes);
  }
  // A bare number is more likely a timestamp or a reading than a place to go to.
  const isNumber = axes.some((axis) => readsAsNumber(value, notationOf(axis)));
  if (typeof value === 'string' && !isNumber) return readCsv(value, axes);
  throw invalid(
    `The points must be a list, an object by axis name, a grid or CSV text, but are ${quote(value)}.`,
  );
}

function textOf(given: unknown): unknown {
  const isText = typeof given === 'string' || given instanceof Uint8Array;
  if (isText && given.length > LONGEST_VALUE_BYTES)
    throw invalid('The list of points is larger than 16 MB.');
  if (!(given instanceof Uint8Array)) return given;
  const read = readText(given);
  if ('text' in read) return read.text;
  throw invalid('The points are a file that is no text. Save a spreadsheet as CSV.');
}

function readList(list: readonly unknown[], axes: readonly PointAxis[]): Points {
  if (list.length > MOST_POINTS) throw tooMany('list');
  const noAxis = (key: string): string => `${quote(key)} is none of the axes ${listNames(axes)}.`;
  return tabulate(axes, { count: list.length }, (index) => {
    const entry = list[index];
    if (isRecord(entry)) {
      const names = keysIn(entry, axes);
      const fields = fieldsOf(entry, names, noAxis);
      return names.map((name) => (Object.hasOwn(fields, name) ? fields[name] : undefined));
    }
    if (Array.isArray(entry)) {
      if (entry.length === axes.length) return entry as unknown[];
      throw invalid(`It needs one position for each of ${axes.length} axes, not ${entry.length}.`);
    }
    if (axes.length === 1) return [entry];
    throw invalid(
      `It must be a list or an object with positions for ${listNames(axes)}, but is ${quote(entry)}. One point alone is an object, or a list in a list.`,
    );
  });
}
