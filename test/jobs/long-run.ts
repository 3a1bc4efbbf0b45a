// npm run test:rotary -- [--indexes N] [--days N] [--seed N]
//   Lets a geared table turn for days, and then indexes one, one way. Misses are in microsteps,
//   and a lap is one of the module's 32-bit counter.
import { parseArgs } from 'node:util';
import { index, spin } from './turntable';

const REPORT_EVERY = 100_000;

const { values } = parseArgs({
  options: {
    indexes: { type: 'string', default: '1000000' },
    days: { type: 'string', default: '30' },
    seed: { type: 'string', default: '1' },
  },
});

async function main() {
  const [count, days, seed] = [values.indexes, values.days, values.seed].map(Number);
  if (![count, days, seed].every((it) => Number.isInteger(it) && it > 0))
    throw new Error('--indexes, --days and --seed take whole numbers above 0.');
  const onProgress = (done) => done % REPORT_EVERY === 0 && console.log(`${done} indexes so far.`);
  console.log(await spin({ hours: 24 * days, pollIntervalMs: 10_000 }));
  console.log(await index({ count, seed, onProgress }));
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
