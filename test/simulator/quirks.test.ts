import assert from 'node:assert/strict';
import { SimulatedLine } from '../../src/lib/simulator/line/line';
import { testClock } from '../support/clock';
import { frame, GAP, GGP, GIO, MST, MVP, RFS, rig, ROR, SGP, STAP, TURN } from './rig';

/** What `look` sees on a plain module, and on one with the quirk. */
async function withoutAndWith(quirk, look, options = {}) {
  return [await look(await rig(options)), await look(await rig({ ...options, quirks: [quirk] }))];
}

describe('simulated quirks', () => {
  it('targets24Bit sends a long move backwards', async () => {
    const seen = await withoutAndWith('targets24Bit', async ({ send, get, wait, module }) => {
      await send(MVP, 0, 0, 9_600_000);
      await wait(1000);
      return [await get(0), Math.sign(module.state().turns)];
    });
    assert.deepEqual(seen.flat(), [9_600_000, 1, -7_177_216, -1]);
  });

  it('garbageRampMode hides the mode', async () => {
    assert.deepEqual(await withoutAndWith('garbageRampMode', ({ get }) => get(138)), [0, 144]);
  });

  it('noTickTimer and noSupplyReading refuse their readings', async () => {
    const timer = await withoutAndWith('noTickTimer', ({ status }) => status(GGP, 132));
    const supply = await withoutAndWith('noSupplyReading', ({ status }) => status(GIO, 8, 1));
    assert.deepEqual([...timer, ...supply], [100, 3, 100, 3]);
  });

  it('searchBusyAfterStall reports a dead search as running until it is stopped', async () => {
    const seen = await withoutAndWith('searchBusyAfterStall', async (bench) => {
      const { set, send, wait, module } = bench;
      await set({ 181: 50 });
      module.control({ blocked: true });
      await send(RFS, 0);
      await wait(5000);
      assert.equal(module.state().moving, false);
      await send(MST);
      const stalled = await send(RFS, 2);
      await send(RFS, 1);
      return [stalled, await send(RFS, 2)];
    });
    assert.deepEqual(seen.flat(), [0, 0, 1, 0]);
  });

  const encodersAfterATurn = async ({ set, send, get, wait }) => {
    await set({ 209: 100 });
    await send(MVP, 0, 0, TURN);
    await wait(3000);
    return [await get(209), await get(216)];
  };

  it('noMagnet blinds the built-in encoder alone', async () => {
    const seen = await withoutAndWith('noMagnet', encodersAfterATurn);
    assert.deepEqual(seen.flat(), [TURN + 100, TURN, 100, TURN]);
  });

  it('reversedEncoder makes both count the other way', async () => {
    const [, seen] = await withoutAndWith('reversedEncoder', encodersAfterATurn);
    assert.deepEqual(seen, [100 - TURN, -TURN]);
  });

  for (const quirk of ['noMagnet', 'reversedEncoder']) {
    it(`${quirk} trips the deviation check of a free motor`, async () => {
      const seen = await withoutAndWith(quirk, async ({ set, send, get, wait, module }) => {
        await set({ 212: 1000 });
        await send(ROR, 0, 0, 1000);
        await wait(5000);
        return [await get(207), module.state().turns < 0.1];
      });
      assert.deepEqual(seen.flat(), [0, false, 2, true]);
    });
  }

  it('searchZeroesEncoder zeroes it with the counter', async () => {
    const seen = await withoutAndWith('searchZeroesEncoder', async ({ send, get, wait }) => {
      await send(RFS, 0);
      await wait(10_000);
      return Math.round((await get(209)) / 100);
    });
    assert.deepEqual(seen, [128, 0]);
  });

  it('searchModesSwapped turns modes 7 and 8 round', async () => {
    const seen = await withoutAndWith('searchModesSwapped', async ({ set, send, get, wait }) => {
      const directions = [];
      for (const mode of [7, 8]) {
        await set({ 193: mode });
        await send(RFS, 0);
        await wait(300);
        directions.push(Math.sign(await get(3)));
      }
      return directions;
    });
    assert.deepEqual(seen.flat(), [1, -1, -1, 1]);
  });

  it('usbRepeatsAfterBadChecksum doubles a relative move, on USB only', async () => {
    const look = async ({ send, exchange, wait, module }) => {
      await send(MVP, 1, 0, TURN);
      await wait(3000);
      const reply = await exchange(frame(1, GAP, 1).fill(0, 8));
      assert.equal(reply.toString('hex'), '020101000000000004');
      await wait(3000);
      return module.state().turns;
    };
    const quirk = 'usbRepeatsAfterBadChecksum';
    assert.deepEqual(await withoutAndWith(quirk, look, { usb: true }), [1, 2]);
    assert.deepEqual(await withoutAndWith(quirk, look), [1, 1]);
  });

  it('go from the line to its modules, and are refused by a wrong name', () => {
    const clock = testClock();
    const module = new SimulatedLine({ clock, quirks: ['garbageRampMode'] }).add(1);
    assert.equal(module.execute({ opcode: GAP, type: 138, motor: 0, value: 0 }).value, 144);
    for (const quirks of [['noMotor'], [5], 'noMagnet']) {
      assert.throws(() => new SimulatedLine({ clock, quirks }), { code: 'TMCL_INVALID_CONFIG' });
    }
  });
});

describe('the simulated open firmware', () => {
  it('knows little more than motion and axis parameters', async () => {
    const { status, get } = await rig({ firmware: 'open' });
    for (const opcode of [STAP, SGP, GGP, RFS, GIO, 128, 132, 137, 138, 139]) {
      assert.equal(await status(opcode), 2, `opcode ${opcode}`);
    }
    for (const number of [135, 194, 207, 209]) assert.equal(await status(GAP, number), 3);
    assert.equal(await status(MVP, 2), 3);
    assert.deepEqual([await get(138), await get(141), await get(208)], [144, 0, 128]);
    assert.deepEqual([await status(136, 1), await status(255, 0, 0, 1234)], [100, 100]);
  });

  it('counts in 24 bits, and goes the short way round', async () => {
    const { set, send, get, wait, module } = await rig({ firmware: 'open' });
    await send(MST);
    await set({ 1: 2 ** 23 - 100 });
    await send(MVP, 1, 0, TURN);
    await wait(3000);
    assert.deepEqual([await get(1), module.state().turns], [TURN - 100 - 2 ** 23, 1]);
  });
});
