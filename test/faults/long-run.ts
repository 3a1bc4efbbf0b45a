// npm run test:faults -- [--operations N] [--seed N]
// The seed of a failure, given as --seed, plays it again first. --trace prints its frames.
import { parseArgs } from 'node:util';
import { newTally, play, simulate } from './support/simulate';

const SCENARIOS_PER_SEED = 200;

const { values } = parseArgs({
  options: {
    operations: { type: 'string', default: '1000000' },
    seed: { type: 'string', default: String(Date.now() % 1e9) },
    trace: { type: 'boolean', default: false },
  },
});

async function report({ failed, seed, counterexample, errorInstance }) {
  if (!failed) return;
  const [scenario] = counterexample;
  if (values.trace) await play(scenario, { log: console.log }).catch(() => {});
  throw new Error(
    `${errorInstance.message}\nSeed ${seed}, shrunk to:\n${JSON.stringify(scenario)}`,
  );
}

async function main() {
  const [operations, firstSeed] = [values.operations, values.seed].map(Number);
  if (!(operations > 0) || !Number.isInteger(firstSeed)) {
    throw new Error('--operations and --seed take whole numbers.');
  }
  // Most of the errors here are expected, and their stacks cost a tenth of the time.
  if (!values.trace) Error.stackTraceLimit = 0;
  const tally = newTally();
  for (let seed = firstSeed; tally.operations < operations; seed++) {
    await simulate({ seed, numRuns: SCENARIOS_PER_SEED, tally, asyncReporter: report });
    console.log(`Seed ${seed}: ${tally.operations} operations so far.`);
  }
  console.log('Every promise held.', tally);
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
