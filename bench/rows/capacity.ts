import { setTimeout as pause } from 'node:timers/promises';
import { Op } from '../../src/lib/protocol/instructions';
import { GP } from '../../src/lib/protocol/parameter-numbers';
import { markdownTable } from '../support/figures';
import { addressesFor, axis, bus, type FlowNode, node, startFlow } from '../support/flow';
import { type Heard, Line } from '../support/line';
import { exchangeMs, nowMs } from '../support/time';
import type { Workshop } from '../support/workshop';

const COUNTED_INTERVAL_MS = 50;
const COUNTED_MS = 4000;
const BAUD_RATES = [9600, 19_200, 38_400, 57_600, 115_200, 250_000];
const INTERVALS_MS = [20, 50, 100, 250, 1000];
/** The rest is for commands, and for the pauses between frames. */
const SHARE_OF_LINE = 0.8;
const RESTART_CHECKS_PER_SECOND = 1;

const interval = COUNTED_INTERVAL_MS;
/** The one that moves is first, and so at address 1. */
const USES: readonly (readonly [string, string, object?])[] = [
  ['A move, while it lasts', 'tmcl-move', { wait: false }],
  ['`tmcl-position-reached`, at rest', 'tmcl-position-reached'],
  ['`tmcl-stall`, at rest', 'tmcl-stall'],
  ['`tmcl-input-change`, one input', 'tmcl-input-change', { port: 'IN0' }],
  ['`tmcl-monitor`, position', 'tmcl-monitor', { values: ['position'], interval }],
  ['`tmcl-monitor`, position, velocity and state, at rest', 'tmcl-monitor', { interval }],
];

async function countExchanges(workshop: Workshop): Promise<number[]> {
  const addresses = addressesFor(USES.length);
  const line = await Line.serial(workshop, { addresses, recorded: true });
  const nodes = USES.flatMap(([, type, settings], index): FlowNode[] => [
    axis(`axis${index}`, 'bus', { address: addresses[index] }),
    node(index === 0 ? 'move' : `use${index}`, type, {
      axis: `axis${index}`,
      ...settings,
      ...(index > 0 && { wires: [] }),
    }),
  ]);
  const call = await startFlow(workshop, [bus('bus', line, { pollInterval: interval }), ...nodes]);
  await call('ask', 'move', [10_000_000]);
  const startMs = nowMs() + 1000;
  await pause(1000 + COUNTED_MS);
  await workshop.clear();

  const isLook = ({ atMs, opcode, type }: Heard): boolean =>
    atMs > startMs && atMs < startMs + COUNTED_MS && !(opcode === Op.GGP && type === GP.tickTimer);
  const heard = line.heard().filter(isLook);
  const looks = COUNTED_MS / COUNTED_INTERVAL_MS;
  return addresses.map((it) => heard.filter(({ address }) => address === it).length / looks);
}

function axesThatFit(baudRate: number, intervalMs: number, exchanges: number): number {
  const perSecond = (exchanges * 1000) / intervalMs + RESTART_CHECKS_PER_SECOND;
  return Math.floor((SHARE_OF_LINE * 1000) / exchangeMs(baudRate) / perSecond);
}

/** Two tables: what each use costs, and how many axes then fit on a line. */
export async function capacity(workshop: Workshop): Promise<string> {
  const exchanges = (await countExchanges(workshop)).map(Math.round);
  const costs = [...new Set(exchanges)].sort((a, b) => a - b);
  return [
    markdownTable(
      ['Use', 'Exchanges for each look'],
      USES.map(([name], index) => [name, String(exchanges[index])]),
    ),
    `Axes on one line, at ${costs.join(' / ')} exchanges for each look:`,
    markdownTable(
      ['Baud', ...INTERVALS_MS.map((ms) => `Every ${ms} ms`)],
      BAUD_RATES.map((baudRate) => [
        String(baudRate),
        ...INTERVALS_MS.map((ms) => costs.map((it) => axesThatFit(baudRate, ms, it)).join(' / ')),
      ]),
    ),
  ].join('\n\n');
}
