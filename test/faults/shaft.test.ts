import assert from 'node:assert/strict';
import { command } from '../../src/lib/protocol/command';
import { Op } from '../../src/lib/protocol/instructions';
import { AP } from '../../src/lib/protocol/parameter-numbers';
import { SimulatedModule } from '../../src/lib/simulator/module';
import { Shaft, TURN } from './support/machine/shaft';
import { QuickClock } from './support/quick-clock';

// It reads private fields of the simulator, and would go blind in silence if one were renamed.
describe("the fault simulation's view of a shaft", () => {
  function watched() {
    const clock = new QuickClock();
    const module = new SimulatedModule(clock, 1);
    const stretches = [];
    const onStretch = (stretch) => stretches.push({ ...stretch, counter: shaft.counter });
    const shaft = new Shaft(module, 0, { onStretch, onEvent() {} });
    return { clock, module, shaft, stretches };
  }

  it("agrees with the simulator's own account, at rest, in a move and in a search", async () => {
    const { clock, module, shaft } = watched();
    const frames = [command(Op.MST), command(Op.MVP, 0, 0, 40_000), command(Op.RFS)];
    for (const frame of frames) {
      module.execute(frame);
      await clock.advance(100);
      const { moving, searching, position, turns, velocity } = module.state();
      assert.deepEqual(
        [shaft.isMoving, shaft.isSearching, shaft.counter, shaft.place / TURN, shaft.velocity | 0],
        [moving, searching, position, turns, velocity],
      );
    }
    assert.ok(shaft.isSearching);
  });

  it('sees the turning point of an overshoot that nobody has looked at', async () => {
    const { clock, module, shaft, stretches } = watched();
    module.execute(command(Op.ROR, 0, 0, 1000));
    await clock.advance(1000);
    module.execute(command(Op.MVP, 1, 0, 0));
    const target = shaft.counter;
    await clock.advance(5000);
    shaft.catchUp();
    assert.equal(shaft.counter, target);
    // 30,518 microsteps a second, braked at 232,831 a second squared.
    const furthest = Math.max(...stretches.map(({ counter }) => counter));
    assert.ok(Math.abs(furthest - target - 2000) <= 1, `${furthest - target}`);
  });

  it('counts what a blocked shaft loses, whatever the microsteps', async () => {
    const { clock, module, shaft } = watched();
    module.execute(command(Op.SAP, AP.microstepResolution, 0, 4));
    module.control({ blocked: true });
    module.execute(command(Op.MVP, 0, 0, 800));
    await clock.advance(1000);
    shaft.catchUp();
    assert.deepEqual([shaft.slip, shaft.offset], [-TURN / 4, -TURN / 4]);
  });
});
