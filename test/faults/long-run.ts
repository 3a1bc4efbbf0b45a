// npm run test:faults -- [--operations N] [--seed N] [--trace] [--survey]
//   Stops at the first failure, shrinks it and saves it. --trace also prints its frames.
//   --survey plays on, and saves one shrunk scenario for each kind of failure.
// npm run test:faults -- --play FILE [--all-frames]
//   Plays a saved scenario with its trace. --all-frames leaves no run of readings out.
// The script runs this file bundled, which is nearly twice as fast. For stack traces, use tsx.
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { describeViolation, failures, kindOf, newTally, play, shrunk } from './support/simulate';

const SCENARIOS_PER_SEED = 200;

const { values } = parseArgs({
  options: {
    operations: { type: 'string', default: '1000000' },
    seed: { type: 'string', default: String(Date.now() % 1e9) },
    trace: { type: 'boolean', default: false },
    survey: { type: 'boolean', default: false },
    play: { type: 'string' },
    'all-frames': { type: 'boolean', default: false },
  },
});

async function replay(scenario) {
  const { violation, trace } = await play(scenario, { traced: true });
  console.log(trace.format(values['all-frames']));
  return violation;
}

async function playSaved() {
  const violation = await replay(JSON.parse(readFileSync(values.play, 'utf8')));
  if (violation) throw new Error(describeViolation(violation));
  console.log('Every promise held.');
}

let folder;
async function report(failure, seed, number) {
  const { scenario, violation } = await shrunk(failure);
  folder ??= mkdtempSync(join(tmpdir(), 'tmcl-faults-'));
  const file = join(folder, `${number}.json`);
  writeFileSync(file, JSON.stringify(scenario));
  if (values.trace) await replay(scenario);
  console.log(`${describeViolation(violation)}\n  Seed ${seed}, shrunk to ${file}:`);
  console.log(`  ${JSON.stringify(scenario)}`);
}

async function playRandom() {
  const [operations, firstSeed] = [values.operations, values.seed].map(Number);
  if (!(operations > 0) || !Number.isInteger(firstSeed)) {
    throw new Error('--operations and --seed take whole numbers.');
  }
  // Most of the errors here are expected, and their stacks cost a tenth of the time.
  if (!values.trace) Error.stackTraceLimit = 0;
  const tally = newTally();
  const counts = new Map();
  for (let seed = firstSeed; tally.operations < operations; seed++) {
    for await (const failure of failures({ seed, numRuns: SCENARIOS_PER_SEED, tally })) {
      const kind = kindOf(failure.violation);
      counts.set(kind, (counts.get(kind) ?? 0) + 1);
      if (counts.get(kind) === 1) await report(failure, seed, counts.size);
      if (!values.survey) throw new Error('Give that file to --play to see its trace.');
    }
    console.log(`Seed ${seed}: ${tally.operations} operations so far.`);
  }
  if (counts.size === 0) return console.log('Every promise held.', tally);
  const lines = [...counts].map(([kind, count], at) => `${at + 1}.json, ${count} times: ${kind}`);
  throw new Error(`Of ${tally.scenarios} scenarios, these failed:\n${lines.join('\n')}`);
}

(values.play ? playSaved() : playRandom()).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
