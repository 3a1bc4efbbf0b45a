import assert from 'node:assert/strict';
import { assertNear, GAP, MST, MVP, rig, ROL, ROR, TURN } from '../rig';

async function turning(settings = {}, options = {}) {
  const bench = await rig(options);
  await bench.set(settings);
  await bench.send(ROR, 0, 0, 1000);
  await bench.wait(1000);
  return bench;
}

describe('simulated stallGuard2', () => {
  it('reads lower with load, and higher with threshold, speed and current', async () => {
    const { set, send, get, wait, module } = await turning();
    const free = await get(206);
    module.control({ load: 0.3 });
    const loaded = await get(206);
    assert.ok(loaded > 0 && loaded < free - 100);
    let last = loaded;
    for (const change of [() => set({ 174: 8 }), () => set({ 6: 255 })]) {
      await change();
      assert.ok((await get(206)) > last);
      last = await get(206);
    }
    await send(ROR, 0, 0, 100);
    await wait(1000);
    assert.ok((await get(206)) < last);
  });

  it('stops a blocked motor without a ramp, and says so once', async () => {
    const { get, wait, module } = await turning({ 181: 500 });
    assert.equal(await get(3), 1000);
    module.control({ blocked: true });
    await wait(10);
    assert.deepEqual([await get(3), await get(2), await get(138)], [0, 0, 2]);
    assert.deepEqual([await get(207), await get(207)], [1, 0]);
  });

  it('forgets a stall on the next motion command', async () => {
    const { send, get, wait, module } = await turning({ 181: 500 });
    module.control({ blocked: true });
    await wait(10);
    await send(MST);
    assert.equal(await get(207), 0);
  });

  it('misses a stall with too high a threshold, and invents one with too low a one', async () => {
    const deaf = await turning({ 181: 500, 174: 20 });
    deaf.module.control({ blocked: true });
    await deaf.wait(1000);
    assert.equal(await deaf.get(3), 1000);
    const nervous = await turning({ 181: 500, 174: -30 });
    assert.deepEqual([await nervous.get(3), await nervous.get(207)], [0, 1]);
  });

  it('finds an end stop', async () => {
    const { set, send, get, wait, module } = await rig({ stage: 'linear' });
    await set({ 13: 1, 181: 500 });
    await send(ROL, 0, 0, 1000);
    await wait(60_000);
    assert.deepEqual([await get(207), module.state().turns], [1, -1.75]);
    assertNear(await get(1), -1.75 * TURN, 306);
  });

  it('stops on firmware 1.19 too, which has no flags to tell of it', async () => {
    const { get, wait, status, module } = await turning({ 181: 500 }, { firmware: '1.19' });
    module.control({ blocked: true });
    await wait(10);
    assert.deepEqual([await get(3), await status(GAP, 207)], [0, 3]);
  });
});

describe('simulated driver', () => {
  it('lowers the current with coolStep, and raises it under load', async () => {
    const { get, wait, module } = await turning({ 6: 255, 172: 8, 169: 3, 173: 0 });
    assert.equal(await get(180), 15);
    module.control({ load: 0.6 });
    await wait(1000);
    assert.ok((await get(180)) > 24);
  });

  it('falls to the standby current after the delay', async () => {
    const { send, get, wait } = await turning();
    await send(MST);
    await wait(1900);
    assert.deepEqual([await get(180), await get(208)], [16, 128]);
    await wait(300);
    assert.equal(await get(180), 1);
  });

  const causes = {
    'a load above its torque': [{ load: 0.6 }],
    'a shutdown': [{ driverFault: 'shortA' }],
    'no motor supply': [{ supply: 5 }],
    'its power stage off': [{}, { 167: 0 }],
    'a slow run current that was never set': [{}, { 182: 2000 }],
  };
  for (const [cause, [controls, settings = {}]] of Object.entries(causes)) {
    it(`counts on while the shaft stands, with ${cause}`, async () => {
      const { set, send, get, wait, module } = await rig();
      module.control(controls);
      await set(settings);
      await send(MVP, 0, 0, TURN);
      await wait(3000);
      assert.deepEqual([await get(1), await get(209), module.state().turns], [TURN, 0, 0]);
    });
  }

  it('shows faults in its status bits', async () => {
    const { get, module } = await rig();
    module.control({ driverFault: ['overtemperature', 'openB'] });
    assert.equal(await get(208), 128 + 64 + 2);
  });
});

describe('simulated encoders', () => {
  it('count the shaft through their prescalers', async () => {
    const { set, get, module } = await rig();
    await set({ 209: 1000, 217: 512 });
    module.control({ turn: -0.25 });
    assert.deepEqual([await get(209), await get(215), await get(216)], [1000 - 12800, 768, -400]);
    assert.equal(await get(1), 0);
  });

  it('count by a resolution on a TMCM-1260', async () => {
    const { set, get, module } = await rig({ model: 'TMCM-1260' });
    module.control({ turn: 1 });
    await set({ 217: 3200 });
    module.control({ turn: 1 });
    assert.equal(await get(216), 1.5 * TURN);
  });

  it('stop the motor when it loses steps', async () => {
    const { get, wait, module } = await turning({ 212: 1000 });
    await wait(3_600_000);
    assert.equal(await get(3), 1000);
    module.control({ blocked: true });
    await wait(100);
    assert.deepEqual([await get(3), await get(207)], [0, 2]);
  });

  it('see a deviation when the prescaler does not match the microsteps', async () => {
    assert.equal(await (await turning({ 140: 7, 212: 1000 })).get(207), 2);
    assert.equal(await (await turning({ 140: 7, 210: 12800, 212: 1000 })).get(207), 0);
  });

  it('report a hand on the resting shaft once', async () => {
    const { set, get, wait, module } = await rig();
    await set({ 218: 1000 });
    module.control({ turn: 0.1 });
    assert.equal(await get(207), 2);
    await wait(1000);
    assert.equal(await get(207), 0);
  });
});
