import assert from 'node:assert/strict';
import { stopAxes } from '../../src/lib/axis/stop';
import { eitherWay, machine } from '../jobs/support';
import { assertAtMost, assertNear } from '../shaft/support';

async function brakingDistance(m, deceleration) {
  await m.run(m.axis.rotate(40, { wait: true }));
  const from = m.place();
  await m.run(m.axis.stop({ deceleration }));
  return m.place() - from;
}

describe("a stop's deceleration", () => {
  eitherWay('holds for that stop alone, and MST is still the first frame', async (invert) => {
    const m = await machine({ invert, acceleration: 400 });
    const opcodes = [];
    await m.run(m.axis.rotate(40, { wait: true }));
    m.module.executed.on(({ command }) => command.opcode < 6 && opcodes.push(command.opcode));
    await m.run(m.axis.stop({ deceleration: 1000 }));
    assert.deepEqual(opcodes.slice(0, 2), [3, 5]);
    assertNear(await brakingDistance(m, 1000), 0.9, 0.15);
    assertNear(await brakingDistance(m, 200), 4, 0.15);
    assertNear(await brakingDistance(m), 2, 0.15);
  });

  it('is as hard as the chip allows where it asks for more', async () => {
    const m = await machine({ acceleration: 400 });
    let hardest = 0;
    m.module.executed.on(({ command: { opcode, type, value } }) => {
      if (opcode === 5 && type === 5) hardest = Math.max(hardest, value);
    });
    assertAtMost(await brakingDistance(m, 1e9), 1);
    assert.equal(hardest, 2047);
  });

  eitherWay('is never so gentle that a soft limit is passed', async (invert) => {
    const m = await machine({ invert, maxPosition: 6 });
    await brakingDistance(m, 5);
    assertNear(m.place(), 5, 1);
  });

  it('holds up no stop when it is bad', async () => {
    const m = await machine();
    await m.run(m.axis.rotate(40, { wait: true }));
    await m.fails(m.axis.stop({ deceleration: -1 }), 'TMCL_OUT_OF_RANGE', /deceleration/);
    await m.staysStill();
  });
});

describe('a stop of the axes of several buses', () => {
  it('reaches each, though the first cannot be reached', async () => {
    const [first, second] = [await machine(), await machine()];
    await second.run(second.axis.rotate(40, { wait: true }));
    first.wire.unplug();
    const from = second.place();
    const stopped = stopAxes(first.axis, [second.axis], { deceleration: 200 });
    await Promise.all([first.wait(1000), second.wait(500), assert.rejects(stopped)]);
    await second.staysStill();
    assertNear(second.place() - from, 4, 0.3);
  });
});
