import { Op } from '../../src/lib/protocol/instructions';
import { type Figure, format, percentile, type Row, tail } from '../support/figures';
import { axis, bus, node, positionReader, startFlow } from '../support/flow';
import { Line } from '../support/line';
import { exchangeMs } from '../support/time';
import type { Workshop } from '../support/workshop';

const QUEUED = 5000;
const ALLOWANCE_MS = 2;

async function measureAt(workshop: Workshop, baudRate: number, count: number): Promise<Figure> {
  const line = await Line.serial(workshop, { baudRate, recorded: true });
  const call = await startFlow(workshop, [
    bus('bus', line, { baudRate }),
    axis('axis', 'bus'),
    positionReader('read', 'axis'),
    node('stop', 'tmcl-stop', { axis: 'axis' }),
  ]);
  const inFlightMs = exchangeMs(baudRate);
  const askedMs = await call('stops', QUEUED, count, 2 * inFlightMs + 8);
  await workshop.clear();

  const stops = line.heard().filter(({ opcode }) => opcode === Op.MST);
  const delaysMs = askedMs.map((ms) => (stops.find(({ atMs }) => atMs > ms)?.atMs ?? NaN) - ms);
  const limitMs = inFlightMs + ALLOWANCE_MS;
  return {
    measure: `Stop, message to frame, behind ${format(QUEUED)} reads, ${baudRate} baud`,
    result: tail(delaysMs, 99),
    baseline: `one exchange ${format(inFlightMs, 1)} ms`,
    target: [`p99 ${format(limitMs, 1)} ms`, percentile(delaysMs, 99) <= limitMs],
  };
}

export const stop: Row = async (workshop) => [
  await measureAt(workshop, 9600, 200),
  await measureAt(workshop, 115_200, 500),
];
