import { parse } from 'papaparse';
import { nameKey } from '../units/axis-options';
import { quote } from '../values/quote';
import { readNumber, readsAsNumber } from '../values/read';
import { invalid, listNames, nameOf, notationOf, type PointAxis } from './points';

export interface Row {
  /** From 1. */
  readonly line: number;
  readonly cells: readonly string[];
  readonly hasBadQuotes: boolean;
}

export interface Layout {
  readonly separator: string;
  readonly header: Row | undefined;
  /** The column of each axis. */
  readonly places: readonly number[];
}

/** The comma last, since it may be a decimal mark between the others. */
const SEPARATORS = ['\t', ';', ','];
/** Rows in which a header is looked for, below whatever title. */
const MOST_TITLE_ROWS = 50;
const UNIT_IN_BRACKETS = /^\s*[([（]([^)\]）]+)[)\]）]$/;
const UNIT_AFTER_NAME = /^(?:\s+in\s|\s*\/|[\s_])(.+)$/;

/** The first rows that are not empty, with their cells trimmed. Lines end in \n. */
export function readRows(text: string, separator: string, most: number): Row[] {
  const rows: Row[] = [];
  let [line, start] = [1, 0];
  parse<string[]>(text, {
    delimiter: separator,
    newline: '\n',
    // The fast mode splits all of the text first, however few rows are wanted.
    fastMode: false,
    step({ data, errors, meta }, parser) {
      const cells = data.map((cell) => cell.trim());
      if (cells.some(Boolean)) rows.push({ line, cells, hasBadQuotes: errors.length > 0 });
      for (; start < meta.cursor; start++) if (text[start] === '\n') line++;
      if (rows.length >= most) parser.abort();
    },
  });
  return rows;
}

/** The separator is the one with which a row names every axis, or else holds a position for each. */
export function findLayout(text: string, axes: readonly PointAxis[]): Layout {
  const readings = SEPARATORS.map((separator) => ({
    separator,
    rows: readRows(text, separator, MOST_TITLE_ROWS),
  }));
  const [best] = readings
    .flatMap(({ separator, rows }) =>
      rows.map((header) => {
        const columns = axes.map((axis) => columnsOf(axis, header, axes.length === 1));
        const named = columns.filter((it) => it.length > 0).length;
        return { separator, header, columns, named };
      }),
    )
    .sort((a, b) => b.named - a.named || b.header.cells.length - a.header.cells.length);
  if (best && best.named > 0) {
    const { separator, header, columns } = best;
    const places = axes.map((axis, place) => onlyColumn(axis, header, columns[place] ?? []));
    return { separator, header, places };
  }
  const bare = readings.find(({ rows }) => rows[0] && holdsPositions(rows[0], axes));
  if (!bare) throw noHeader(readings[0]?.rows[0], axes);
  const withComma = axes.length === 1 && bare.rows.find(({ cells }) => cells[0]?.includes(','));
  if (withComma) {
    throw invalid(
      `Line ${withComma.line}: ${quote(withComma.cells[0])} could be one position or several columns. Put a header above it, such as "position".`,
    );
  }
  return { separator: bare.separator, header: undefined, places: axes.map((_, place) => place) };
}

interface Column {
  readonly place: number;
  /** The header gives a unit that is not the axis's. */
  readonly otherUnit?: string;
}

function columnsOf(axis: PointAxis, { cells }: Row, isAlone: boolean): Column[] {
  const isUnit = (unit: string): boolean =>
    readNumber(`1 ${unit}`, notationOf(axis)).kind === 'number';
  const called = (name: string): Column[] =>
    cells.flatMap((cell, place) => {
      const key = nameKey(cell);
      if (!name || !key.startsWith(name)) return [];
      const rest = key.slice(name.length);
      const inBrackets = UNIT_IN_BRACKETS.exec(rest)?.[1];
      const unit = inBrackets ?? UNIT_AFTER_NAME.exec(rest)?.[1];
      if (rest === '' || (unit !== undefined && isUnit(unit))) return [{ place }];
      return inBrackets === undefined ? [] : [{ place, otherUnit: inBrackets }];
    });
  const own = called(nameKey(nameOf(axis)));
  return own.length === 0 && isAlone ? called('position') : own;
}

function onlyColumn(axis: PointAxis, { line, cells }: Row, columns: Column[]): number {
  const [column, twin] = columns.filter(({ otherUnit }) => otherUnit === undefined);
  if (column && !twin) return column.place;
  const [name, [first]] = [quote(nameOf(axis) || 'position'), columns];
  if (twin) throw invalid(`Line ${line} has two columns for ${name}. Keep one of them.`);
  if (!first) throw invalid(`The header in line ${line} has no column for the axis ${name}.`);
  throw invalid(
    `Line ${line}: the column ${quote(cells[first.place])} is not in ${axis.scale.positionUnit}, the unit of its axis.`,
  );
}

function holdsPositions({ cells }: Row, axes: readonly PointAxis[]): boolean {
  const isPosition = (axis: PointAxis, cell = ''): boolean =>
    cell === '' ||
    readsAsNumber(cell, notationOf(axis)) ||
    axis.config.positions.some(({ name }) => nameKey(name) === nameKey(cell));
  return cells.length === axes.length && axes.every((axis, at) => isPosition(axis, cells[at]));
}

function noHeader(first: Row | undefined, axes: readonly PointAxis[]): Error {
  if (!first) return invalid('There are no points.');
  return invalid(
    `No line is a header with ${listNames(axes)}, and line ${first.line} is not one position for each axis either: ${quote(first.cells.join(' '))}. Separate columns with commas, semicolons or tabs.`,
  );
}
