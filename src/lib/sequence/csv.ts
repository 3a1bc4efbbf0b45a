import { quote } from '../values/quote';
import { readNumber } from '../values/read';
import { findLayout, type Layout, readRows, type Row } from './csv-layout';
import { invalid, MOST_POINTS, type PointAxis, type Points, tabulate, tooMany } from './points';

/** The decimal marks that a table surely uses, each with a line that shows it. */
type Marks = Partial<Record<string, number>>;

/** Enough to tell a table with too many points, whatever stands above its header. */
const MOST_ROWS = MOST_POINTS + 100;
const MOST_LINES = 3 * MOST_POINTS;
const LONGEST_LINE = 50_000;
const SUMMARY = /^((grand |sub)?totals?|sum|summe|gesamt(summe)?|average|mean|mittelwert):?$/i;
/** A mark that can only be a decimal one, and one that may as well set thousands apart. */
const DECIMAL = /^\D?\d*([.,])\d/;
const MAYBE_THOUSANDS = /^\D?[1-9]\d{0,2}([.,])\d{3}(?![\de])/i;

/** A table with a column for each axis. An axis whose cell is empty stays. */
export function readCsv(given: string, axes: readonly PointAxis[]): Points {
  const text = tidyLines(given);
  const layout = findLayout(text.slice(0, text.indexOf('\n', LONGEST_LINE) + 1 || undefined), axes);
  const { separator, header, places } = layout;
  const rows = readRows(text, separator, MOST_ROWS).filter(
    ({ line }) => line > (header?.line ?? 0),
  );
  if (rows.length > MOST_POINTS) throw tooMany('table');
  const summary = rows
    .at(-1)
    ?.cells.find((it, place) => !places.includes(place) && SUMMARY.test(it));
  if (summary) {
    throw invalid(
      `Line ${rows.at(-1)?.line ?? 0} says ${quote(summary)}, and so seems to be no point. Delete the row, or name it otherwise.`,
    );
  }
  const marks = findMarks(rows, places);
  const others = (header?.cells ?? []).flatMap((name, place) =>
    name && !places.includes(place) ? [[name, place] as const] : [],
  );
  const source = {
    count: rows.length,
    line: (index: number) => rows[index]?.line ?? 0,
    columns: (index: number) =>
      Object.fromEntries(others.map(([name, place]) => [name, rows[index]?.cells[place] ?? ''])),
  };
  return tabulate(axes, source, (index) => {
    const cells = cellsOf(rows[index], layout);
    return axes.map((axis, place) => valueOf(cells[place] ?? '', axis, marks, separator));
  });
}

/** With \n between lines. Refuses what would keep the parser busy for seconds. */
function tidyLines(given: string): string {
  if (given.includes('\0'))
    throw invalid('The points are a UTF-16 or binary file read as text. Read it as a buffer.');
  const text = given.replace(/^\ufeff/, '').replace(/\r\r?\n|\r/g, '\n');
  // A spreadsheet may save a million empty rows below the last.
  let last = text.length - 1;
  while (last >= 0 && ' \t\n,;'.includes(text.charAt(last))) last--;
  let start = 0;
  for (let line = 1; start <= last; line++) {
    const next = text.indexOf('\n', start) + 1 || text.length;
    if (line > MOST_LINES) throw tooMany('table');
    if (next - start > LONGEST_LINE)
      throw invalid(`Line ${line} is too long for a row of a table.`);
    start = next;
  }
  return text.slice(0, start);
}

/** Those of the axes. */
function cellsOf(row: Row | undefined, { header, places, separator }: Layout): string[] {
  const { cells = [], hasBadQuotes } = row ?? {};
  if (hasBadQuotes) throw invalid('A quotation mark is not closed, or stands inside a cell.');
  const width = header ? header.cells.findLastIndex(Boolean) + 1 : places.length;
  const isUnnamedColumn = separator !== ',' && cells.length <= (header?.cells.length ?? 0);
  if (cells.findLastIndex(Boolean) >= width && !isUnnamedColumn) {
    const hint = separator === ',' ? ' With decimal commas, separate columns by semicolons.' : '';
    throw invalid(`It has ${cells.length} cells, but the table has ${width} columns.${hint}`);
  }
  return places.map((place) => {
    const cell = cells[place];
    if (cell !== undefined) return cell;
    throw invalid(`It has only ${cells.length} of the table's ${width} columns.`);
  });
}

function findMarks(rows: readonly Row[], places: readonly number[]): Marks {
  const marks: Marks = {};
  for (const { cells, line } of rows) {
    for (const place of places) {
      const cell = cells[place] ?? '';
      const mark = DECIMAL.exec(cell)?.[1];
      if (mark && !marks[mark] && !MAYBE_THOUSANDS.test(cell)) marks[mark] = line;
    }
  }
  return marks;
}

/** Whether "1,200" is 1.2 is told by the rest of the table. What stays in doubt is refused. */
function valueOf(cell: string, axis: PointAxis, marks: Marks, separator: string): unknown {
  if (cell === '') return undefined;
  const mark = MAYBE_THOUSANDS.exec(cell)?.[1];
  const [commaLine, dotLine] = [marks[','], marks['.']];
  if (mark === '.' && commaLine && !dotLine) {
    throw invalid(
      `The dot in ${quote(cell)} may set thousands apart, since line ${commaLine} has a decimal comma. Use one decimal mark, and no thousands separators.`,
    );
  }
  const decimalComma = !dotLine && (commaLine !== undefined || separator === ';');
  const number = readNumber(cell, { unit: axis.scale.positionUnit, decimalComma });
  return number.kind === 'number' ? number.value : cell;
}
