import { Op } from '../../src/lib/protocol/instructions';
import { SimulatedModule } from '../../src/lib/simulator/module';
import { type Figure, format, percentile, type Row, tail } from '../support/figures';
import { axis, bus, node, startFlow } from '../support/flow';
import { type Heard, Line } from '../support/line';
import { clockAt, exchangeMs, scatter } from '../support/time';
import type { Workshop } from '../support/workshop';

const MOVES = 40;
/** There and back, taking 0.15 to 0.45 s each. The first only sets the module up. */
const TARGETS = Array.from({ length: 1 + MOVES }, (_, index) =>
  Math.round((-1) ** index * (650 + 5000 * scatter(index))),
);
const REPLAY_STEP_MS = 0.05;

/** Plays the writes to a second module, which can be looked at as often as we like. */
function arrivalsMs(heard: readonly Heard[]): number[] {
  let timeMs = heard[0]?.executedMs ?? 0;
  const module = new SimulatedModule(
    clockAt(() => timeMs),
    1,
  );
  const arrivals = [];
  for (const request of heard.filter(({ opcode }) => opcode === Op.SAP || opcode === Op.MVP)) {
    timeMs = Math.max(timeMs, request.executedMs);
    module.execute(request);
    if (request.opcode !== Op.MVP) continue;
    const hasArrived = ({ position, moving } = module.state()): boolean =>
      position === request.value && !moving;
    while (!hasArrived()) timeMs += REPLAY_STEP_MS;
    arrivals.push(timeMs);
  }
  return arrivals;
}

function delaysMs(line: Line, noticedMs: readonly number[]): number[] {
  const arrivals = arrivalsMs(line.heard());
  if (arrivals.length !== noticedMs.length) throw new Error('A move was sent twice, or never.');
  return arrivals.map((atMs, index) => (noticedMs[index] ?? NaN) - atMs).slice(1);
}

async function measureAt(workshop: Workshop, baudRate: number): Promise<Figure> {
  const options = { baudRate, recorded: true };
  const [line, twin] = [await Line.serial(workshop, options), await Line.serial(workshop, options)];
  const call = await startFlow(workshop, [
    bus('bus', line, { baudRate }),
    axis('axis', 'bus'),
    node('move', 'tmcl-move', { axis: 'axis' }),
  ]);
  const told = (await call('ask', 'move', TARGETS)).map(({ toldMs }) => toldMs);
  const polled = delaysMs(twin, await twin.polledMoves(TARGETS));
  await workshop.clear();

  const ours = delaysMs(line, told);
  const limitMs = 3 * exchangeMs(baudRate) + 5;
  return {
    measure: `Arrival to message, ${baudRate} baud`,
    result: tail(ours, 95),
    baseline: `polling every 100 ms: ${tail(polled, 95)}`,
    target: [`p95 ${format(limitMs, 1)} ms`, percentile(ours, 95) <= limitMs],
  };
}

export const move: Row = async (workshop) => [
  await measureAt(workshop, 9600),
  await measureAt(workshop, 115_200),
];
