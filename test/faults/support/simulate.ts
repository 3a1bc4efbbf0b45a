import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { scenarios } from './scenario';
import { World } from './world';

export function newTally() {
  return { scenarios: 0, operations: 0, frames: 0, faults: 0, endings: {} };
}

/** Plays one scenario, and fails with the first promise that is broken. */
export async function play(scenario, { tally = newTally(), log } = {}) {
  const world = new World(scenario, log);
  const onRejection = (error) => world.broken(8, `a rejection went unhandled: ${error}`);
  process.on('unhandledRejection', onRejection);
  try {
    await world.play(scenario.steps);
    await nextTurn();
  } finally {
    process.off('unhandledRejection', onRejection);
  }
  tally.scenarios++;
  tally.operations += scenario.steps.length;
  tally.frames += world.frames;
  tally.faults += world.line.faultsFired;
  for (const [how, count] of Object.entries(world.endings)) {
    tally.endings[how] = (tally.endings[how] ?? 0) + count;
  }
  if (world.violations.length > 0) assert.fail(world.violations[0]);
}

/** Plays random scenarios. A failure is shrunk, and names its seed and the broken promise. */
export function simulate({ framings, tally, ...parameters }) {
  const property = fc.asyncProperty(scenarios(framings), (scenario) => play(scenario, { tally }));
  return fc.assert(property, { unbiased: true, includeErrorInReport: true, ...parameters });
}
