import { setTimeout as pause } from 'node:timers/promises';
import { format, median, repeat, type Row, spread } from '../support/figures';
import { addressesFor, axis, bus, type FlowNode, node, startFlow } from '../support/flow';
import { Line } from '../support/line';
import { percentOfCore } from '../support/rate';
import { exchangeMs } from '../support/time';
import type { Workshop } from '../support/workshop';

const BAUD_RATE = 115_200;
/** The default. */
const INTERVAL_MS = 20;
/** For the modules to be set up, and the work of starting Node-RED to die down. */
const SETTLE_MS = 4000;
const WINDOW_MS = 1500;
const WINDOWS = 5;

interface Cost {
  readonly cpuPercent: number[];
  readonly heapMb: number;
  readonly loopDelayMs: number;
}

/** Of the whole Node-RED process, with a position-reached node on each axis. */
async function costOf(workshop: Workshop, buses: number, axesEach: number): Promise<Cost> {
  const addresses = addressesFor(axesEach);
  const nodes: FlowNode[] = [];
  for (let index = 0; index < buses; index++) {
    const line = await Line.serial(workshop, { addresses, baudRate: BAUD_RATE });
    nodes.push(bus(`bus${index}`, line, { baudRate: BAUD_RATE }));
    for (const address of addresses) {
      const id = `axis${index}-${address}`;
      nodes.push(axis(id, `bus${index}`, { address }));
      nodes.push(node(`${id}-watch`, 'tmcl-position-reached', { axis: id }));
    }
  }
  const call = await startFlow(workshop, nodes);
  await pause(SETTLE_MS);
  const cpuPercent = await repeat(WINDOWS, () => call('cpuPercent', WINDOW_MS));
  const loopDelayMs = await call('loopDelayMs', WINDOW_MS);
  const { heapMb } = await call('footprint');
  await workshop.clear();
  return { cpuPercent, heapMb, loopDelayMs };
}

/** Of a process that does nothing but read a position at the same interval. */
async function bareCpuPercent(workshop: Workshop): Promise<number> {
  const line = await Line.serial(workshop, { baudRate: BAUD_RATE });
  const call = await workshop.startLibrary();
  const pauseMs = Math.floor(INTERVAL_MS - exchangeMs(BAUD_RATE));
  const rates = await repeat(WINDOWS, () =>
    call('pollerReads', line.path, WINDOW_MS / INTERVAL_MS, pauseMs),
  );
  await workshop.clear();
  return median(rates.map(percentOfCore));
}

export const watch: Row = async (workshop) => {
  const bare = await bareCpuPercent(workshop);
  const idle = await costOf(workshop, 0, 0);
  const one = await costOf(workshop, 1, 1);
  const few = await costOf(workshop, 1, 32);
  const many = await costOf(workshop, 10, 32);
  const cpu = ({ cpuPercent }: Cost): string => `${spread(cpuPercent, 1, '%')} of a core`;
  const heap = ({ heapMb }: Cost): string => `${format(heapMb - idle.heapMb, 1)} MB more heap`;
  const delay = ({ loopDelayMs }: Cost): string => `loop delay p99 ${format(loopDelayMs, 1)} ms`;
  const growth = (of: (cost: Cost) => number): number =>
    (of(many) - of(idle)) / (of(few) - of(idle));
  const cpuGrowth = growth(({ cpuPercent }) => median(cpuPercent));
  const heapGrowth = growth(({ heapMb }) => heapMb);
  return [
    {
      measure: `One axis watched every ${INTERVAL_MS} ms`,
      result: cpu(one),
      baseline: `bare poller loop ${format(bare, 1)}%`,
      target: ['2%', median(one.cpuPercent) < 2],
    },
    {
      measure: '32 axes watched on one line',
      result: [cpu(few), heap(few), delay(few)].join(', '),
      baseline: `idle Node-RED: ${delay(idle)}`,
      target: ['p99 10 ms', few.loopDelayMs < 10],
    },
    {
      measure: '320 axes watched on ten lines',
      result: [cpu(many), heap(many), delay(many)].join(', '),
      baseline: `${format(cpuGrowth, 1)} times the CPU of 32, ${format(heapGrowth, 1)} times the heap`,
      target: ['10 times', Math.max(cpuGrowth, heapGrowth) <= 10],
    },
  ];
};
