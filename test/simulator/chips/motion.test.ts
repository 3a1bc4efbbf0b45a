import assert from 'node:assert/strict';
import fc from 'fast-check';
import { assertNear, CCO, GAP, MST, MVP, rig, ROL, ROR, SAP, SCO, STAP, TURN } from '../rig';

describe('simulated motion', () => {
  it('turns at the speed and acceleration of the manual’s worked example', async () => {
    const { set, send, get, wait } = await rig();
    await set({ 154: 1, 153: 1, 5: 1000 });
    await send(ROR, 0, 0, 1000);
    await wait(1000);
    // 122070.31 pps, reached at 119.21e6 pps/s.
    assertNear(await get(1), 122070.31 - 122070.31 ** 2 / (2 * 119.21e6), 1);
    assert.deepEqual([await get(2), await get(3), await get(138)], [1000, 1000, 2]);
  });

  it('follows a trapezoid, and reports arrival only at its end', async () => {
    const { set, send, get, wait } = await rig();
    await set({ 4: 1678, 5: 100 });
    await send(MVP, 0, 0, -200_000);
    // 51208.5 pps at 46566.13 pps/s: 1.0997 s for each ramp, 5.0053 s in all.
    await wait(1000);
    assertNear(await get(1), -46566.13 / 2, 1);
    assert.equal(await get(135), -100);
    await wait(1500);
    assert.deepEqual([await get(3), await get(135)], [-1678, 0]);
    await wait(2505);
    assert.equal(await get(8), 0);
    await wait(1);
    assert.deepEqual([await get(8), await get(1), await get(3)], [1, -200_000, 0]);
  });

  it('ends on the last target, whatever came before and however often it is polled', async () => {
    const move = fc.record({
      target: fc.integer({ min: -300_000, max: 300_000 }),
      speed: fc.integer({ min: 50, max: 2047 }),
      acceleration: fc.integer({ min: 8, max: 2047 }),
      ms: fc.nat(3000),
    });
    const property = fc.asyncProperty(fc.array(move, { minLength: 1 }), async (moves) => {
      const [polled, left] = [await rig(), await rig()];
      for (const { target, speed, acceleration, ms } of moves) {
        for (const { set, send } of [polled, left]) {
          await set({ 4: speed, 5: acceleration });
          await send(MVP, 0, 0, target);
        }
        await left.wait(ms * 3);
        for (let poll = 0; poll < 3; poll++) await polled.wait(ms).then(() => polled.get(1));
        assertNear(await polled.get(1), await left.get(1), 1);
      }
      await left.wait(3_600_000);
      const { position, moving, turns } = left.module.state();
      const { target } = moves.at(-1);
      assert.deepEqual([position, moving, Math.round(turns * TURN)], [target, false, target]);
    });
    await fc.assert(property, { seed: 1140, numRuns: 40 });
  });

  it('needs no timer, and wraps its counter in a day of rotation', async () => {
    const { send, get, wait, clock } = await rig();
    await send(ROR, 0, 0, 1000);
    assert.equal(clock.pendingTimers(), 0);
    await wait(86_400_000);
    assertNear(await get(1), 30517.578125 * 86_400 - 2000 - 2 ** 32, 1);
  });

  it('brakes on MST and leaves the target position unreached', async () => {
    const { send, get, wait } = await rig();
    await send(MVP, 0, 0, 500_000);
    await wait(1000);
    await send(MST);
    assert.equal(await get(3), 1000);
    await wait(200);
    assert.deepEqual([await get(3), await get(0), await get(8)], [0, 500_000, 0]);
  });

  it('cannot stop with an acceleration of 0', async () => {
    const { set, send, get, wait } = await rig();
    await send(ROL, 0, 0, 700);
    await wait(1000);
    await set({ 5: 0 });
    await send(MST);
    await wait(5000);
    assert.equal(await get(3), -700);
  });

  it('never arrives with a positioning speed of 0', async () => {
    const { set, send, get, wait } = await rig();
    await set({ 4: 0 });
    await send(MVP, 0, 0, 10);
    await wait(5000);
    assert.equal(await get(1), 0);
  });

  it('runs off when the position is written in position mode, but not after MST', async () => {
    const { set, send, get, wait, module } = await rig();
    await set({ 1: TURN });
    await wait(3000);
    assert.deepEqual([await get(1), module.state().turns], [0, -1]);
    await send(MST);
    await set({ 1: TURN });
    await wait(3000);
    assert.deepEqual([await get(1), module.state().turns], [TURN, -1]);
  });

  it('adds a relative move to the actual position', async () => {
    const { send, get, wait } = await rig();
    await send(MVP, 0, 0, 500_000);
    await wait(1000);
    await send(MVP, 1, 0, 100);
    assert.equal(await get(0), (await get(1)) + 100);
  });

  it('moves to a coordinate that was set or captured', async () => {
    const { send, get, wait, status } = await rig();
    await send(SCO, 20, 0, -300);
    await send(MVP, 2, 0, 20);
    await wait(1000);
    await send(CCO, 3);
    await send(MVP, 0, 0, 0);
    await send(MVP, 2, 0, 3);
    assert.equal(await get(0), -300);
    assert.deepEqual([await status(MVP, 2, 0, 21), await status(SCO, 21)], [4, 3]);
  });

  it('cuts a value to its register without a word', async () => {
    const { set, send, get, wait } = await rig();
    await set({ 4: 2048 + 5, 6: 256 + 7, 174: 64 });
    assert.deepEqual([await get(4), await get(6), await get(174)], [5, 7, -64]);
    await send(ROR, 0, 0, 3000);
    await wait(1000);
    assert.equal(await get(3), 3000 - 4096);
  });

  it('turns the shaft further for each step at a coarser resolution', async () => {
    const { set, send, wait, module } = await rig();
    await set({ 140: 4 });
    await send(MVP, 0, 0, 3200);
    await wait(1000);
    assert.equal(module.state().turns, 1);
  });

  it('moves each motor of a TMCM-6110 by itself', async () => {
    const { send, wait, status } = await rig({ model: 'TMCM-6110' });
    await send(MVP, 0, 5, 1000);
    await wait(1000);
    assert.deepEqual([await send(GAP, 1, 5), await send(GAP, 1, 0)], [1000, 0]);
    assert.deepEqual([await status(MST, 0, 6), await status(GAP, 209)], [4, 3]);
  });

  it('gives the actual acceleration with its sign', async () => {
    const { send, get, wait } = await rig();
    await send(MVP, 0, 0, -1_000_000);
    const seen = [await get(135)];
    await wait(1000);
    seen.push(await get(135));
    await send(MST);
    assert.deepEqual([...seen, await get(135)], [-500, 0, 500]);
  });

  it('counts in pps as a TMCM-1260, with a deceleration of its own', async () => {
    const { set, send, get, wait, status } = await rig({ model: 'TMCM-1260' });
    await set({ 4: 100_000, 5: 100_000, 17: 50_000 });
    await send(MVP, 0, 0, 200_000);
    await send(MVP, 1, 0, 50_000);
    await wait(1000);
    assert.deepEqual([await get(0), await get(1), await get(3)], [250_000, 50_000, 100_000]);
    await wait(2000);
    assert.equal(await get(3), 50_000);
    await wait(1001);
    assert.equal(await get(8), 1);
    assert.deepEqual([await status(SAP, 154), await status(STAP, 4)], [3, 2]);
  });
});
