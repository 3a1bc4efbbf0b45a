/** Measures the longest lists: `node --expose-gc --import tsx test/sequence/measure.ts`. */
import { Bus } from '../../src/lib/bus';
import { checkPoints } from '../../src/lib/sequence/check-points';
import { MOST_POINTS } from '../../src/lib/sequence/points';
import { readPoints } from '../../src/lib/sequence/read-points';
import { runSequence } from '../../src/lib/sequence/sequence';
import { SimulatedLine } from '../../src/lib/simulator/line/line';
import { byteLink } from '../../src/lib/transport/create-link';
import { QuickClock } from '../faults/support/quick-clock';
import { SLIDE } from './support';

const span = (count, step = 0.01) => ({ from: step, to: count * step, step });
const pairs = Array.from({ length: MOST_POINTS }, (_, n) => [(n % 400) / 100, (n >> 9) / 100]);
const grid = { grid: { X: span(400), Y: span(250) } };
const csv = (rows) => `X;Y\n${rows.map((it) => it.join(';').replaceAll('.', ',')).join('\n')}`;
const LISTS = {
  lists: pairs,
  objects: pairs.map(([X, Y]) => ({ X, Y })),
  grid,
  CSV: csv(pairs),
  'a list with one too many': [...pairs, [0, 0]],
  'CSV with one too many': csv([...pairs, [0, 0]]),
  'a grid of 1e24': { grid: { X: span(1e12, 1e-12), Y: span(1e12, 1e-12) } },
};

function check(given, axes) {
  try {
    checkPoints(readPoints(given, axes), axes, false);
    return 'checked';
  } catch (error) {
    return `refused (${error.message})`;
  }
}

async function main() {
  const clock = new QuickClock();
  const line = new SimulatedLine({ clock, baudRate: 115_200 });
  const bus = new Bus({ link: byteLink(line.channel(), clock), clock });
  const axes = ['X', 'Y'].map((name, place) => {
    line.add(1 + 2 * place);
    return bus.axis({ ...SLIDE, name, address: 1 + 2 * place, minPosition: 0, maxPosition: 10 });
  });
  await clock.run(Promise.all(axes.map((axis) => axis.ready())));

  for (const [name, given] of Object.entries(LISTS)) {
    const before = process.cpuUsage();
    const outcome = check(given, axes);
    const { user, system } = process.cpuUsage(before);
    console.log(`${name}: ${outcome} in ${Math.round((user + system) / 1000)} ms of CPU time`);
  }

  const onPoint = ({ index }) => {
    if ((index + 1) % (MOST_POINTS / 10) !== 0) return;
    globalThis.gc();
    console.log(`point ${index + 1}: ${(process.memoryUsage().heapUsed / 1e6).toFixed(1)} MB`);
  };
  console.log(await clock.run(runSequence(axes, grid, { onPoint }), Infinity));
}

void main();
