import assert from 'node:assert/strict';
import { assertNear, MST, MVP, RFS, rig, ROL, ROR, SGP, TURN } from '../rig';

const linear = () => rig({ stage: 'linear' });

describe('simulated limit switches', () => {
  it('stop the motor at once, in their own direction only', async () => {
    const { send, get, wait } = await linear();
    await send(MVP, 0, 0, -5 * TURN);
    await wait(10_000);
    assert.deepEqual([await get(1), await get(11), await get(10)], [-TURN, 1, 0]);
    assert.deepEqual([await get(3), await get(138), await get(207)], [0, 0, 0]);
    await send(ROR, 0, 0, 2000);
    await wait(60_000);
    assert.deepEqual([await get(1), await get(11), await get(10)], [14 * TURN, 0, 1]);
  });

  it('brake along the ramp with soft stop on', async () => {
    const { set, send, get, wait } = await linear();
    await set({ 149: 1 });
    await send(ROL, 0, 0, 1000);
    await wait(10_000);
    assertNear(await get(1), -TURN - 2000, 1);
  });

  it('let the move resume when they release', async () => {
    const { send, get, wait, module } = await linear();
    module.control({ rightSwitch: true });
    await send(MVP, 0, 0, 1000);
    await wait(1000);
    assert.equal(await get(1), 0);
    module.control({ rightSwitch: 'auto' });
    await wait(1000);
    assert.equal(await get(1), 1000);
  });

  it('read the other way with the polarity setting', async () => {
    const { send, get } = await linear();
    await send(SGP, 79, 0, 1);
    assert.deepEqual([await get(10), await get(11), await get(9)], [1, 1, 0]);
  });

  it('leave the motor to lose steps at the end stop when they are disabled', async () => {
    const { set, send, get, wait, module } = await linear();
    await set({ 13: 1 });
    await send(MVP, 0, 0, -5 * TURN);
    await wait(10_000);
    assert.deepEqual([await get(8), module.state().turns], [1, -1.75]);
  });
});

describe('simulated reference search', () => {
  const searches = [
    ['linear', 1, -1],
    ['linear', 2, -1, 15],
    ['linear', 3, -1.25, 15.25],
    ['linear', 4, -1.25],
    ['linear', 5, 0.5],
    ['linear', 6, 0.5],
    ['linear', 7, 0.5],
    ['linear', 65, 14],
    ['linear', 66, 14, 15],
    ['linear', 67, 14.25, 15.25],
    ['linear', 68, 14.25],
    ['free', 7, 0.25],
    ['free', 8, -0.6875],
    ['free', 133, 0.25],
    ['free', 134, -0.6875],
    ['free', 135, -0.6875],
    ['free', 136, 0.25],
  ];
  for (const [stage, mode, turns, apart = 0] of searches) {
    it(`in mode ${mode} zeroes the ${stage} stage at ${turns} turns`, async () => {
      const { set, send, get, wait, module } = await rig({ stage });
      await set({ 193: mode });
      await send(RFS, 0);
      assert.notEqual(await send(RFS, 2), 0);
      await wait(300_000);
      assert.deepEqual([await send(RFS, 2), await get(1), await get(3)], [0, 0, 0]);
      assertNear(module.state().turns * TURN, turns * TURN, 1);
      assertNear(await get(197), turns * TURN, 1);
      assertNear(await get(196), apart * TURN, 2);
    });
  }

  it('homes the linear stage in under four seconds as it comes', async () => {
    const { send, wait, module } = await linear();
    await send(RFS, 0);
    await wait(4000);
    assert.deepEqual([await send(RFS, 2), module.state().switches.left], [0, true]);
  });

  it('turns round at the right switch in mode 6', async () => {
    const { set, send, wait, module } = await linear();
    module.control({ turn: 13 });
    await set({ 193: 6 });
    await send(RFS, 0);
    await wait(100_000);
    assert.equal(module.state().turns, 0.75);
  });

  it('goes on through MST when it finds nothing, and reads 15 just after RFS STOP', async () => {
    const { set, send, get, wait } = await linear();
    await set({ 193: 8 });
    await send(RFS, 0);
    await send(MST);
    await wait(600_000);
    assert.deepEqual([await send(RFS, 2), await get(3)], [1, -500]);
    await send(RFS, 1);
    assert.equal(await send(RFS, 2), 15);
    await wait(200);
    assert.deepEqual([await send(RFS, 2), await get(3)], [0, 0]);
  });
});
