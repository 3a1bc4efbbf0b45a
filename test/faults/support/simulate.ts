import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { scenarios } from './scenario';
import { shrink } from './shrink';
import { World } from './world';

export function newTally() {
  return { scenarios: 0, operations: 0, frames: 0, faults: 0, endings: {} };
}

/** Plays one scenario up to the first promise that is broken, which it gives as `violation`. */
export async function play(scenario, { tally = newTally(), traced } = {}) {
  const world = new World(scenario, { traced });
  const onRejection = (error) => world.broken(8, `a rejection went unhandled: ${error.stack}`);
  process.on('unhandledRejection', onRejection);
  try {
    await world.play().catch((error) => world.broken(1, `the scenario threw ${error.stack}`));
    await nextTurn();
  } finally {
    process.off('unhandledRejection', onRejection);
  }
  tally.scenarios++;
  tally.operations += world.operations;
  tally.frames += world.frames;
  tally.faults += world.line.faultsFired;
  for (const [how, count] of Object.entries(world.endings)) {
    tally.endings[how] = (tally.endings[how] ?? 0) + count;
  }
  return { violation: world.violations[0], trace: world.trace };
}

/** Plays random scenarios, and yields each that breaks a promise. */
export async function* failures({ framings, themes, seed, numRuns, tally }) {
  for (const scenario of fc.sample(scenarios(framings, themes), {
    seed,
    numRuns,
    unbiased: true,
  })) {
    const { violation } = await play(scenario, { tally });
    if (violation) yield { scenario, violation };
  }
}

export function describeViolation({ promise, what }) {
  return `Promise ${promise} is broken: ${what}.`;
}

/** The same for violations that differ only in their figures, their axis or an error's text. */
export function kindOf({ promise, what }) {
  return `${promise}: ${what.replace(/: ".*| \(axis.*/s, '').replace(/-?\d[\d.,e-]*/g, '#')}`;
}

/** The least scenario that fails in the same way. */
export async function shrunk({ scenario: failing, violation: first }) {
  const scenario = await shrink(failing, async (candidate) => {
    const { violation } = await play(candidate);
    return violation !== undefined && kindOf(violation) === kindOf(first);
  });
  return { scenario, violation: (await play(scenario)).violation };
}

/** Fails with the first broken promise, its seed and its scenario. */
export async function simulate({ shrinks = true, ...parameters }) {
  for await (const failure of failures(parameters)) {
    const { scenario, violation } = shrinks ? await shrunk(failure) : failure;
    const found = `Found with seed: ${parameters.seed}, in this scenario:`;
    assert.fail(`${describeViolation(violation)}\n${found}\n${JSON.stringify(scenario)}`);
  }
}
