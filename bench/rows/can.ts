import { format, median, repeat, type Row, spread } from '../support/figures';
import { addressesFor, axis, bus, positionReader, startFlow } from '../support/flow';
import { Line } from '../support/line';

const MODULES = 8;
const READS_EACH = 400;
const ROUNDS = 5;
const AT_LEAST = 4;

export const can: Row = async (workshop) => {
  const targets = addressesFor(MODULES).map((address) => ({ address, replyId: 0x100 + address }));
  const line = await Line.slcan(workshop, { targets });
  const readers = targets.map(({ address }) => `read${address}`);
  const call = await startFlow(workshop, [
    bus('bus', line, { transport: 'slcan' }),
    ...targets.flatMap((target) => [
      axis(`axis${target.address}`, 'bus', target),
      positionReader(`read${target.address}`, `axis${target.address}`),
    ]),
  ]);
  const rounds = await repeat(1 + ROUNDS, async () => ({
    one: (await call('reads', readers.slice(0, 1), READS_EACH)).perSecond,
    all: (await call('reads', readers, READS_EACH)).perSecond,
  }));
  const results = rounds.slice(1);
  const ratios = results.map(({ one, all }) => all / one);
  return [
    {
      measure: `Reads from ${MODULES} modules on CAN, each with its own reply id`,
      result: `${spread(ratios, 1)}: ${format(median(results.map(({ all }) => all)))}/s`,
      baseline: `one module ${format(median(results.map(({ one }) => one)))}/s`,
      target: [`${AT_LEAST}`, median(ratios) >= AT_LEAST],
    },
  ];
};
