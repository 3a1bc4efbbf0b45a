import { type Figure, format, median, repeat, type Row, spread } from '../support/figures';
import { axis, bus, positionReader, startFlow } from '../support/flow';
import { Line } from '../support/line';
import type { Rate } from '../support/rate';
import { exchangeMs } from '../support/time';
import type { Workshop } from '../support/workshop';

const QUEUED = 5000;
const PACED_ROUND_MS = 1500;

interface Contest {
  readonly measure: string;
  readonly rounds: number;
  readonly atLeast?: number;
  contender(): Promise<Rate>;
  blockingLoop(): Promise<number>;
}

/** The two take turns, and each round gives one ratio, so that a change of load hits both. */
async function hold(contest: Contest): Promise<Figure> {
  const { measure, rounds, atLeast } = contest;
  const round = async (): Promise<Rate & { limit: number }> => ({
    limit: await contest.blockingLoop(),
    ...(await contest.contender()),
  });
  // The first warms the compiler up.
  const results = (await repeat(1 + rounds, round)).slice(1);
  const ratios = results.map(({ perSecond, limit }) => perSecond / limit);
  const usual = (key: keyof Rate | 'limit'): string => format(median(results.map((it) => it[key])));
  return {
    measure,
    result: `${spread(ratios, 2)}: ${usual('perSecond')}/s, ${usual('cpuMicroseconds')} µs of CPU each`,
    baseline: `blocking loop ${usual('limit')}/s`,
    target: atLeast === undefined ? undefined : [`${atLeast}`, median(ratios) >= atLeast],
  };
}

export const library: Row = async (workshop) => {
  const line = await Line.serial(workshop, { canned: true });
  const call = await workshop.startLibrary();
  const common = { rounds: 9, blockingLoop: () => line.blockingReads(QUEUED) };
  return [
    await hold({
      ...common,
      measure: 'Reads through the library, instant replies',
      atLeast: 0.7,
      contender: () => call('reads', line.path, QUEUED, 'poller'),
    }),
    await hold({
      ...common,
      measure: 'The same on the serial path for Windows',
      contender: () => call('reads', line.path, QUEUED / 5, 'portable'),
    }),
  ];
};

async function throughFlow(
  workshop: Workshop,
  count: number,
  baudRate?: number,
): Promise<Pick<Contest, 'contender' | 'blockingLoop'>> {
  // The flow keeps its port, so the loop gets a twin.
  const options = { baudRate, canned: !baudRate };
  const [line, twin] = [await Line.serial(workshop, options), await Line.serial(workshop, options)];
  const call = await startFlow(workshop, [
    bus('bus', line, { baudRate }),
    axis('axis', 'bus'),
    positionReader('read', 'axis'),
  ]);
  return {
    contender: () => call('reads', ['read'], count),
    blockingLoop: () => twin.blockingReads(count),
  };
}

export const flow: Row = async (workshop) => [
  await hold({
    measure: `Reads through a flow, ${format(QUEUED)} queued, instant replies`,
    rounds: 15,
    atLeast: 0.6,
    ...(await throughFlow(workshop, QUEUED)),
  }),
];

export const paced: Row = async (workshop) => {
  const figures = [];
  for (const [baudRate, atLeast] of [
    [9600, 0.97],
    [115_200, 0.92],
  ] as const) {
    const count = Math.round(PACED_ROUND_MS / exchangeMs(baudRate));
    const measure = `Reads through a flow, ${baudRate} baud`;
    const hosts = await throughFlow(workshop, count, baudRate);
    figures.push(await hold({ measure, rounds: 5, atLeast, ...hosts }));
    await workshop.clear();
  }
  return figures;
};
