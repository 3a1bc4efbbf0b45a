import { AP } from '../../src/lib/protocol/parameter-numbers';
import type { Answer } from '../programs/agent';
import { type Figure, format, median, repeat, type Row, spread } from '../support/figures';
import { axis, bus, node, startFlow } from '../support/flow';
import { Line } from '../support/line';
import { exchangeMs } from '../support/time';
import type { Workshop } from '../support/workshop';

const ROUNDS = 5;
const ROUND_MS = 1200;
const TURN = 51_200;
const RAMP = [
  { parameter: AP.pulseDivisor, value: 0 },
  { parameter: AP.rampDivisor, value: 1 },
  { parameter: AP.maxVelocity, value: 1000 },
  { parameter: AP.maxAcceleration, value: 50 },
];

type Runner = 'loop' | 'move' | 'sequence';

interface Scan {
  readonly travelMs: number;
  readonly microsteps: number;
  readonly baudRate: number;
  readonly atLeast: number;
}

const SCANS: readonly Scan[] = [
  { travelMs: 5, microsteps: 64, baudRate: 9600, atLeast: 0.6 },
  { travelMs: 5, microsteps: 64, baudRate: 115_200, atLeast: 0.7 },
  { travelMs: 45, microsteps: 6400, baudRate: 9600, atLeast: 0.9 },
  { travelMs: 45, microsteps: 6400, baudRate: 115_200, atLeast: 0.95 },
];

/** Gives the next targets of a scan that goes on from where the last one ended. */
function stepper(microsteps: number, count: number): () => number[] {
  let position = TURN;
  return () => Array.from({ length: count }, () => (position += microsteps));
}

async function measure(workshop: Workshop, scan: Scan): Promise<Figure[]> {
  const { travelMs, microsteps, baudRate, atLeast } = scan;
  const line = await Line.serial(workshop, { baudRate });
  const twin = await Line.serial(workshop, { baudRate });
  const call = await startFlow(workshop, [
    bus('bus', line, { baudRate }),
    axis('axis', 'bus', { settings: RAMP }),
    node('move', 'tmcl-move', { axis: 'axis' }),
    node('sequence', 'tmcl-sequence', { axes: ['axis'] }),
  ]);
  // A free turn arms the encoder check.
  await call('ask', 'move', [TURN]);
  await twin.set(RAMP);
  await twin.blockingScan([TURN]);
  const count = Math.ceil(ROUND_MS / (travelMs + 2 * exchangeMs(baudRate)));
  const [ours, theirs] = [stepper(microsteps, count), stepper(microsteps, count)];
  const eachMs = (answers: Answer[]): number =>
    ((answers.at(-1)?.toldMs ?? NaN) - (answers[0]?.askedMs ?? NaN)) / count;
  const round = async (): Promise<Record<Runner, number>> => ({
    loop: await twin.blockingScan(theirs()),
    move: eachMs(await call('ask', 'move', ours())),
    sequence: eachMs(await call('ask', 'sequence', [ours()])),
  });
  // The first warms the compiler up.
  const rounds = (await repeat(1 + ROUNDS, round)).slice(1);
  await workshop.clear();

  const usualMs = (key: Runner): string => `${format(median(rounds.map((it) => it[key])), 1)} ms`;
  return (['move', 'sequence'] as const).map((key) => {
    const ratios = rounds.map((it) => it.loop / it[key]);
    return {
      measure: `Scan of ${travelMs} ms moves, ${key} node, ${baudRate} baud`,
      result: `${spread(ratios, 2)}: ${usualMs(key)} a point`,
      baseline: `unchecked loop ${usualMs('loop')}`,
      target: [`${atLeast}`, median(ratios) >= atLeast],
    };
  });
}

export const scan: Row = async (workshop) => {
  const figures = [];
  for (const each of SCANS) figures.push(...(await measure(workshop, each)));
  return figures;
};
