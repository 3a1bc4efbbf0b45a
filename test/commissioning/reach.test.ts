import assert from 'node:assert/strict';
import { reachOf } from '../../src/lib/commissioning/reach';
import { TMCM_1140 } from '../../src/lib/models/catalogue';
import { machine } from '../support/machine';

const MM = { unit: 'mm', travelPerRev: 8 };

describe('the reach of an axis', () => {
  it('foretells which settings a module can be set up with', async () => {
    const verdicts = new Set();
    for (const microsteps of [undefined, 'auto', 16]) {
      for (const maxVelocity of [0.5, 40, 100, 2000]) {
        for (const acceleration of [0.2, 10, 500, 1e6]) {
          const options = { ...MM, microsteps, maxVelocity, velocity: maxVelocity, acceleration };
          const { axis, run } = machine(options);
          const failure = await run(axis.ready()).then(
            () => undefined,
            ({ message }) => /maxVelocity|acceleration/.exec(message)![0],
          );
          assert.equal(reachOf(axis.config, TMCM_1140).misfit, failure, JSON.stringify(options));
          verdicts.add(failure);
        }
      }
    }
    assert.equal(verdicts.size, 3);
  });

  it('gives ranges whose ends a move takes, and refuses beyond', async () => {
    const { axis, run } = machine({ ...MM, microsteps: 'auto', maxVelocity: 40, velocity: 40 });
    const { velocities, accelerations } = reachOf(axis.config, TMCM_1140);
    const move = (ramp) => run(axis.move(0, ramp));
    for (const [name, range] of [
      ['velocity', velocities],
      ['acceleration', accelerations],
    ]) {
      for (const end of [range.min, range.max]) await move({ [name]: end });
      for (const beyond of [range.min / 3, range.max * 1.1])
        await assert.rejects(move({ [name]: beyond }), { code: 'TMCL_OUT_OF_RANGE' });
    }
  });
});
