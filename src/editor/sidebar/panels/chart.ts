import uPlot from 'uplot';
import { element } from '../../shared/dom';
import { div, setText } from '../controls';

export interface ChartOptions {
  readonly title: string;
  readonly unit: string;
  readonly spanS: number;
  /** The scale covers at least this much, so that noise does not fill the chart. */
  readonly leastRange: number;
  /** Only the last chart labels the time. */
  readonly showsTime: boolean;
  readonly format: (value: number | null | undefined) => string;
}

const HEIGHT = 72;
const TIME_AXIS_HEIGHT = 20;
const VALUE_AXIS_WIDTH = 46;
const FONT = '10px sans-serif';
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 4 });

/** One trace over time, with its latest value, or the one under the pointer. */
export class Chart {
  readonly root: HTMLElement;
  private readonly value = element('strong');
  private readonly plot: uPlot;

  constructor(private readonly options: ChartOptions) {
    const { title, unit, spanS, leastRange, showsTime } = options;
    const caption = div('tmcl-chart-caption', element('span', {}, title), this.value, unit);
    this.root = div('tmcl-chart', caption);
    // Asked at each drawing, so that the chart follows the theme.
    const colour = (name: string) => (): string =>
      getComputedStyle(this.root).getPropertyValue(`--red-ui-${name}`);
    const axis = {
      font: FONT,
      stroke: colour('secondary-text-color'),
      grid: { stroke: colour('secondary-border-color'), width: 1 },
      ticks: { show: false },
      gap: 3,
    };
    const time: uPlot.Axis = {
      ...axis,
      size: showsTime ? TIME_AXIS_HEIGHT : 0,
      values: (_, seconds) => seconds.map((it) => (showsTime ? `${it} s` : '')),
    };
    const values: uPlot.Axis = {
      ...axis,
      size: VALUE_AXIS_WIDTH,
      space: 14,
      values: (_, ticks) => ticks.map((it) => COMPACT.format(it + 0)),
    };
    this.plot = new uPlot(
      {
        width: 0,
        height: HEIGHT + (showsTime ? TIME_AXIS_HEIGHT : 0),
        padding: [6, 10, showsTime ? 0 : 6, 0],
        legend: { show: false },
        cursor: { y: false, drag: { x: false }, sync: { key: 'tmcl' } },
        scales: {
          x: { time: false, range: [-spanS, 0] },
          y: { range: (_, min, max) => padded(min, max, leastRange) },
        },
        axes: [time, values],
        series: [
          {},
          {
            stroke: colour('node-status-colors-blue'),
            width: 1.5,
            pxAlign: 0,
            points: { show: false },
          },
        ],
        hooks: { setCursor: [(plot) => this.showValue(plot)] },
      },
      [[], []],
      this.root,
    );
  }

  draw(data: [number[], (number | null)[]]): void {
    const { plot } = this;
    const width = this.root.clientWidth;
    if (width !== plot.width) plot.setSize({ width, height: plot.height });
    plot.setData(data);
    this.showValue(plot);
  }

  dispose(): void {
    this.plot.destroy();
  }

  private showValue({ data: [, values = []], cursor }: uPlot): void {
    setText(this.value, this.options.format(values[cursor.idx ?? values.length - 1]));
  }
}

function padded(min: number | null, max: number | null, leastRange: number): [number, number] {
  const [low, high] = [min ?? 0, max ?? leastRange];
  const margin = Math.max(0.05 * (high - low), (leastRange - (high - low)) / 2);
  return [low - margin, high + margin];
}
