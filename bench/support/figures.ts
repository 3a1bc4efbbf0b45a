import type { Workshop } from './workshop';

/** One line of the table of results. */
export interface Figure {
  readonly measure: string;
  readonly result: string;
  readonly baseline?: string;
  readonly target?: readonly [text: string, isMet: boolean];
}

export type Row = (workshop: Workshop) => Promise<Figure[]>;

/** By nearest rank. */
export function percentile(values: readonly number[], percent: number): number {
  const value = values.toSorted((a, b) => a - b)[Math.ceil((values.length * percent) / 100) - 1];
  if (value === undefined || values.some(Number.isNaN))
    throw new Error('A measurement is missing.');
  return value;
}

export function median(values: readonly number[]): number {
  return percentile(values, 50);
}

export function format(value: number, decimals = 0): string {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString('en-US', digits);
}

/** The median, with the lowest and the highest. */
export function spread(values: readonly number[], decimals = 0, unit = ''): string {
  const [low, high] = [Math.min(...values), Math.max(...values)].map((it) => format(it, decimals));
  return `${format(median(values), decimals)}${unit} (${low} to ${high})`;
}

/** The median, with the percentile that a target names. */
export function tail(timesMs: readonly number[], percent: number): string {
  const [usual, rare] = [50, percent].map((it) => format(percentile(timesMs, it), 1));
  return `${usual} ms, p${percent} ${rare} ms`;
}

export async function repeat<T>(rounds: number, measure: () => Promise<T>): Promise<T[]> {
  const results = [];
  for (let round = 0; round < rounds; round++) results.push(await measure());
  return results;
}

/** Laid out as Prettier would. */
export function markdownTable(header: readonly string[], rows: readonly string[][]): string {
  const widths = header.map((title, column) =>
    Math.max(3, title.length, ...rows.map((row) => row[column]?.length ?? 0)),
  );
  return [header, widths.map((width) => '-'.repeat(width)), ...rows]
    .map(
      (row) =>
        `| ${widths.map((width, column) => (row[column] ?? '').padEnd(width)).join(' | ')} |`,
    )
    .join('\n');
}

export function figureTable(figures: readonly Figure[]): string {
  return markdownTable(
    ['Measure', 'Result', 'Baseline', 'Target', 'Met'],
    figures.map(({ measure, result, baseline = '', target }) => [
      ...[measure, result, baseline],
      ...(target ? [target[0], target[1] ? 'yes' : '**no**'] : []),
    ]),
  );
}
