import assert from 'node:assert/strict';
import { assertNear, MST, MVP, rig, ROL, ROR, SGP, TURN } from '../rig';

/** 1678 is 51,208.5 microsteps a second with the divisors that the module starts with. */
const [SPEED, PPS] = [1678, 51_208.5];

describe('the simulated shaft', () => {
  it('has a signed speed in turns, whatever the microsteps and the set direction', async () => {
    const { set, send, wait, module } = await rig();
    const speed = () => module.state().turnsPerSecond;
    assert.equal(speed(), 0);
    await send(ROL, 0, 0, SPEED);
    await wait(1000);
    assertNear(speed(), -PPS / TURN, 1e-6);
    await set({ 140: 7 });
    assertNear(speed(), (-2 * PPS) / TURN, 1e-6);
    await send(SGP, 90, 0, 1);
    const { turns } = module.state();
    await wait(1000);
    assertNear(speed(), (2 * PPS) / TURN, 1e-6);
    assertNear(module.state().turns - turns, speed(), 1e-4);
  });

  const losses = [
    [{ blocked: true }, { blocked: false }],
    [{ supply: 8.9 }, { supply: 9 }],
    [{ driverFault: 'overtemperature' }, { driverFault: false }],
  ];
  for (const [cause, cure] of losses) {
    it(`stands for as long as ${JSON.stringify(cause)} lasts, while the counter runs`, async () => {
      const { send, get, wait, module } = await rig();
      await send(MVP, 0, 0, 3 * TURN);
      await wait(1000);
      module.control(cause);
      await wait(1000);
      assert.deepEqual([module.state().turnsPerSecond, await get(3)], [0, 1000]);
      module.control(cure);
      await wait(5000);
      assert.equal(await get(1), 3 * TURN);
      assertNear(module.state().turns * TURN, 3 * TURN - 30_518, 2);
      assertNear(await get(209), 3 * TURN - 30_518, 50);
    });
  }

  it('slips in mid-move by what it is turned', async () => {
    const { send, get, wait, module } = await rig();
    await send(MVP, 0, 0, 2 * TURN);
    await wait(1000);
    module.control({ turn: -0.25 });
    await wait(5000);
    assert.deepEqual([await get(1), module.state().turns], [2 * TURN, 1.75]);
  });

  it('turns on for days, while counter and encoder wrap at 32 bits', async () => {
    const { send, get, wait, module } = await rig();
    await send(ROR, 0, 0, SPEED);
    await wait(3 * 86_400_000);
    await send(MST);
    await wait(1000);
    const steps = Math.round(module.state().turns * TURN);
    assertNear(steps / (3 * 86_400), PPS, 0.01);
    assert.equal(await get(1), Number(BigInt.asIntN(32, BigInt(steps))));
    assertNear(await get(209), await get(1), 50);
  });
});
