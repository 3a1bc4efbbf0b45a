import assert from 'node:assert/strict';
import fc from 'fast-check';
import { assertNear, MST, MVP, rig, ROR } from '../rig';

/** Up to 20,000 in 1 s over 10,000 steps, and on to 100,000 in 1 s over 60,000. */
const RISE = { 4: 100_000, 16: 20_000, 15: 20_000, 5: 80_000 };
/** Down to 20,000 in 2 s over 120,000 steps, and to rest in 4 s over 40,000. */
const FALL = { 17: 40_000, 18: 5000 };

async function shaped(changes = {}) {
  const bench = await rig({ model: 'TMCM-1260' });
  await bench.set({ ...RISE, ...FALL, ...changes });
  return bench;
}

describe('the simulated six-point ramp', () => {
  for (const sign of [1, -1]) {
    it(`has two rates up and two down, in direction ${sign}`, async () => {
      const { send, get, wait } = await shaped();
      await send(MVP, 0, 0, sign * 330_000);
      for (const [ms, position, velocity] of [
        [1000, 10_000, 20_000],
        [1000, 70_000, 100_000],
        [1000, 170_000, 100_000],
        [2000, 290_000, 20_000],
        [2000, 320_000, 10_000],
        [2001, 330_000, 0],
      ]) {
        await wait(ms);
        assertNear(await get(1), sign * position, 1);
        assertNear(await get(3), sign * velocity, 1);
      }
      assert.equal(await get(8), 1);
    });
  }

  it('passes a new target that is nearer than both stretches of braking', async () => {
    const { send, get, wait } = await shaped();
    await send(MVP, 0, 0, 1_000_000);
    await wait(2000);
    await send(MVP, 0, 0, 200_000);
    await wait(6000);
    assertNear(await get(1), 230_000, 1);
    await wait(10_000);
    assert.equal(await get(1), 200_000);
  });

  it('is a trapezoid with a threshold of 0', async () => {
    const { send, get, wait } = await shaped({ 16: 0 });
    await send(MVP, 0, 0, 1_000_000);
    await wait(1000);
    assertNear(await get(1), 40_000, 1);
  });

  it('leaves a rotation and its stop to parameter 5', async () => {
    const { send, get, wait } = await shaped();
    await send(ROR, 0, 0, 80_000);
    await wait(1000);
    await send(MST);
    await wait(5000);
    assertNear(await get(1), 80_000, 1);
  });

  it('ends every move on its target, without passing it', () => {
    const rate = fc.integer({ min: 1000, max: 500_000 });
    const ramp = fc.record({ 4: rate, 5: rate, 15: rate, 16: rate, 17: rate, 18: rate });
    const arrives = async (values, target) => {
      const { send, wait, module } = await shaped(values);
      await send(MVP, 0, 0, target);
      for (let ms = 1; module.state().moving; ms *= 1.5) {
        await wait(Math.ceil(ms));
        assert.ok(module.state().position <= target && ms < 1e7);
      }
      assert.equal(module.state().position, target);
    };
    const targets = fc.integer({ min: 1, max: 1_000_000 });
    return fc.assert(fc.asyncProperty(ramp, targets, arrives), { seed: 1, numRuns: 60 });
  });
});
