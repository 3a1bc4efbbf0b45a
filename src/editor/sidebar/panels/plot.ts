import { unitNames } from '../../../lib/units/axis-options';
import { text } from '../../shared/text';
import { button, div, download } from '../controls';
import { figure, fileName } from '../format';
import type { Panel } from '../panel';
import { Chart, type ChartOptions } from './chart';
import { History, type Trace, TRACES } from './history';

const SPAN_S = 20;
const LEAST_LOAD_RANGE = 100;

/** Position, speed, load and encoder deviation over time. It records on while it is paused. */
export const plot: Panel = {
  name: 'plot',
  openAtFirst: false,
  create({ units, live }) {
    const travel = {
      unit: units.position,
      leastRange: units.sizes.least,
      format: units.distanceFigure.bind(units),
    };
    const scales: Record<Trace, Pick<ChartOptions, 'unit' | 'leastRange' | 'format'>> = {
      position: travel,
      velocity: {
        unit: units.velocity,
        leastRange: travel.leastRange,
        format: units.velocityFigure.bind(units),
      },
      load: { unit: '', leastRange: LEAST_LOAD_RANGE, format: figure },
      deviation: travel,
    };
    const charts = TRACES.map((trace) => {
      const title = text(`sidebar.plot.${trace}`);
      const showsTime = trace === TRACES.at(-1);
      return { trace, chart: new Chart({ ...scales[trace], title, showsTime, spanS: SPAN_S }) };
    });

    const history = new History();
    let endMs = 0;
    let isShown = false;
    const isPaused = (): boolean => pause.ariaPressed === 'true';
    const pause = button(
      text('sidebar.plot.pause'),
      'pause',
      () => (pause.ariaPressed = String(!isPaused())),
    );
    pause.ariaPressed = 'false';
    const save = button(text('sidebar.plot.export'), 'download', () => {
      const { position, velocity } = unitNames(live.units);
      download(fileName('plot', 'csv'), 'text/csv', history.toCsv(endMs, position, velocity));
    });

    return {
      content: [
        div('tmcl-charts', ...charts.map(({ chart }) => chart.root)),
        div('tmcl-buttons', pause, save),
      ],
      update({ samples, ticket }) {
        history.add(samples, ticket.atMs, Date.now());
        if (!isPaused()) endMs = ticket.atMs;
        if (!isShown) return;
        for (const { trace, chart } of charts)
          chart.draw(history.series(trace, endMs, 1000 * SPAN_S));
      },
      show(shown) {
        isShown = true;
        shown.onEnd(() => (isShown = false));
      },
      dispose() {
        for (const { chart } of charts) chart.dispose();
      },
    };
  },
};
