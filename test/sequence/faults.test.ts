import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Group } from '../../src/lib/sequence/group';
import { Pulser } from '../../src/lib/sequence/pulse';
import { SEED } from '../faults/support/sabotage';
import { sequenceScenarios, SequenceWorld } from './fault-world';

const RUNS = Number(process.env.SEQUENCE_RUNS ?? 120);

/** Gives the ways in which the runs have ended. */
async function simulate() {
  const endings = new Set();
  for (const scenario of fc.sample(sequenceScenarios, {
    seed: SEED,
    numRuns: RUNS,
    unbiased: true,
  })) {
    const world = new SequenceWorld(scenario);
    endings.add(await world.play().catch((error) => world.require(false, error.stack)));
    const [violation] = world.violations;
    assert.ok(!violation, `Found ${violation}, in ${JSON.stringify(scenario)}`);
  }
  return endings;
}

describe('sequences on one module, one line and separate buses', function () {
  this.timeout(600_000);

  it('end for good, with the motors at rest and the output off, whatever befalls them', async () => {
    const endings = await simulate();
    const faults = ['CANCELLED', 'NOT_CONNECTED', 'MODULE_RESTARTED', 'NO_SUPPLY', 'DRIVER_FAULT'];
    for (const how of ['done', 'stopped', 'replaced', ...faults.map((it) => `TMCL_${it}`)])
      assert.ok(endings.has(how), how);
  });

  const sabotages = [
    [Group.prototype, 'onDisturbance', /after the end|is not there/],
    [Pulser.prototype, 'end', /output is still on/],
  ];
  for (const [prototype, method, finding] of sabotages) {
    it(`are found wanting without ${method}`, async () => {
      const real = prototype[method];
      prototype[method] = async () => {};
      await assert.rejects(
        simulate().finally(() => (prototype[method] = real)),
        finding,
      );
    });
  }
});
