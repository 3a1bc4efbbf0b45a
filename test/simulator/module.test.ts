import assert from 'node:assert/strict';
import fc from 'fast-check';
import { hex } from '../support/hex';
// prettier-ignore
import {
  assertNear, CALC, frame, GAP, GCO, GGP, GIO, JA, MVP, rig, ROR, RORA, RSAP, RSGP, SAP, SCO, SGP,
  SIO, STAP, STGP,
} from './rig';

describe('simulated module', () => {
  it('refuses what it lacks with the matching status', async () => {
    const { status } = await rig();
    const refusals = [
      [2, 0],
      [2, 16],
      [2, 150],
      [3, GAP, 127],
      [3, SAP, 8],
      [3, STAP, 174],
      [3, STGP, 56, 2],
      [3, MVP, 3],
      [3, GIO, 4],
      [4, GAP, 1, 1],
      [4, GGP, 0, 1],
      [6, JA],
    ];
    for (const [expected, ...command] of refusals) assert.equal(await status(...command), expected);
  });

  it('lacks the newer parameters and instructions on firmware 1.19', async () => {
    const newer = [[GAP, 141], [GGP, 82], [GGP, 41, 3], [GIO, 3], [RORA], [255]];
    const statuses = async (firmware) => {
      const { status } = await rig({ firmware });
      const all = [];
      for (const command of newer) all.push(await status(...command));
      return all;
    };
    assert.deepEqual(await statuses('1.19'), [3, 3, 3, 3, 2, 2]);
    assert.deepEqual(await statuses('latest'), Array(6).fill(100));
  });

  it('gives its version in both forms', async () => {
    const { exchange, send } = await rig({ firmware: '1.19' });
    assert.equal((await exchange(frame(1, 136))).toString('latin1'), '\x021140V119');
    assert.equal(await send(136, 1), 0x04740113);
  });

  it('reads inputs and sets outputs', async () => {
    const { send, module } = await rig();
    module.control({ inputs: { IN1: true, in3: 'on' }, analog: '302' });
    assert.deepEqual([await send(GIO, 0), await send(GIO, 1), await send(GIO, 255)], [0, 1, 10]);
    assert.deepEqual([await send(GIO, 0, 1), await send(GIO, 8, 1)], [302, 240]);
    await send(SIO, 1, 2, 1);
    await send(SIO, 0, 0, 0);
    assert.deepEqual([await send(GIO, 0, 2), await send(GIO, 1, 2)], [0, 1]);
    await send(CALC, 9, 0, 1);
    await send(SIO, 255, 2, -1);
    assert.deepEqual([module.state().outputs, module.state().pullUps], [[true, false], false]);
  });

  it('keeps through a power cycle only what was stored, and the shaft', async () => {
    const { set, send, get, wait, module, variable } = await rig();
    await set({ 4: 1234, 6: 200 });
    await send(STAP, 4);
    await send(SGP, 1, 2, -7);
    await send(SGP, 2, 2, 8);
    await send(STGP, 1, 2);
    await send(MVP, 0, 0, 12800);
    await wait(5000);
    assert.equal(await send(GGP, 132), 5000);
    module.control({ power: 'cycle' });
    await wait(7);
    assert.deepEqual([await get(4), await get(6), await get(1)], [1234, 128, 0]);
    assert.deepEqual([await variable(1), await variable(2), await send(GGP, 132)], [-7, 0, 7]);
    assert.deepEqual([module.state().turns, module.state().eepromWrites], [0.25, 2]);
  });

  it('is silent and still without power', async () => {
    const { send, exchange, wait, module } = await rig();
    await send(ROR, 0, 0, 500);
    module.control({ power: 'off' });
    await wait(1000);
    assert.equal(hex(await exchange(frame(1, GAP, 1))), '');
    assert.deepEqual([module.state().power, module.state().turns], [false, 0]);
    assert.throws(() => module.execute({ opcode: GAP }), { code: 'TMCL_NOT_CONNECTED' });
  });

  it('wears its EEPROM with every write to a setting, unless it is locked', async () => {
    const { send, status, module } = await rig();
    await send(SGP, 77, 0, 0);
    await send(SGP, 73, 0, 1234);
    assert.equal(await send(GGP, 73), 1);
    for (const command of [
      [SGP, 77],
      [STAP, 4],
      [STGP, 0, 2],
      [SCO, 1, 255],
    ]) {
      assert.equal(await status(...command), 5);
    }
    await send(SGP, 73, 0, 4321);
    await send(STAP, 4);
    assert.equal(module.state().eepromWrites, 4);
  });

  it('reloads parameters, variables and coordinates', async () => {
    const { set, send, get, variable } = await rig();
    await send(SCO, 5, 0, 55);
    await send(SCO, 0, 255);
    await send(SCO, 5, 0, 66);
    await send(SGP, 3, 2, 9);
    await set({ 4: 7 });
    for (const command of [
      [GCO, 5, 255],
      [RSGP, 3, 2],
      [RSAP, 4],
    ])
      await send(...command);
    assert.deepEqual([await send(GCO, 5), await variable(3), await get(4)], [55, 0, 1000]);
  });

  it('takes a new address at its restart, and address 1 after a factory reset', async () => {
    const { send, exchange } = await rig();
    await send(SGP, 66, 0, 3);
    await send(255, 0, 0, 1234);
    assert.equal(hex(await exchange(frame(1, GGP, 66))), '');
    assert.equal(hex(await exchange(frame(3, GGP, 66))), '02 03 64 0A 00 00 00 03 76');
    assert.equal(hex(await exchange(frame(3, 137, 0, 0, 1234))), '');
    assert.equal(await send(GGP, 66), 1);
  });

  it('stops the motor when the heartbeat runs out, and not before', async () => {
    const { send, get, wait, module } = await rig();
    await send(SGP, 68, 0, 500);
    await send(ROR, 0, 0, 1000);
    for (let beat = 0; beat < 5; beat++) await wait(400).then(() => get(3));
    await wait(60_000);
    assert.equal(module.state().moving, false);
    assertNear(module.state().position, 30517.58 * 2.5, 1);
  });

  it('answers only reads once replies are suppressed', async () => {
    const { exchange, get } = await rig();
    await exchange(frame(1, SGP, 255, 0, 1));
    assert.equal(hex(await exchange(frame(1, SAP, 4, 0, 9))), '');
    assert.equal(await get(4), 9);
  });

  describe('position-reached event', () => {
    const EVENT = '02 01 80 8A 00 00 00 01 0E';
    for (const [type, moves, second] of [
      [0, 'the next move', ''],
      [1, 'every move', EVENT],
    ]) {
      it(`of type ${type} comes unasked for ${moves}`, async () => {
        const { send, listen, clock } = await rig();
        await send(138, type, 0, 1);
        assert.equal(clock.pendingTimers(), 0);
        await send(MVP, 0, 0, 30518);
        assert.equal(hex(await listen(1125)), '');
        assert.equal(hex(await listen(15)), EVENT);
        await send(MVP, 0, 0, 0);
        assert.equal(hex(await listen(2000)), second);
        assert.equal(clock.pendingTimers(), 0);
      });
    }

    it('is asked for after the move on firmware 1.19', async () => {
      const { send, listen } = await rig({ firmware: '1.19' });
      await send(MVP, 0, 0, 1000);
      await send(138, 0, 0, 1);
      assert.equal(hex(await listen(1000)), EVENT);
    });
  });

  it('tells what it executed, and for whom', async () => {
    const { run, module } = await rig();
    const seen = [];
    module.executed.on(({ command, status, source }) => {
      if (command.opcode === ROR) seen.push([status, source, module.state().program.mode]);
    });
    await run([[ROR, 0, 0, 5]]);
    module.execute({ opcode: ROR, type: 0, motor: 1, value: 5 });
    assert.deepEqual(seen, [
      [101, 'direct', 'stopped'],
      [100, 'program', 'running'],
      [4, 'direct', 'stopped'],
    ]);
  });

  it('keeps a sound state under any commands', async () => {
    const step = fc.tuple(
      fc.oneof(fc.nat(15), fc.constant(SAP), fc.nat(57), fc.integer({ min: 128, max: 138 })),
      fc.oneof(fc.nat(5), fc.nat(255), fc.constantFrom(140, 149, 153, 154, 172, 181, 193, 212)),
      fc.constantFrom(0, 0, 0, 2, 3, 255),
      fc.oneof(fc.nat(8), fc.nat(3000), fc.integer()),
      fc.nat(200),
    );
    const options = fc.record({
      stage: fc.constantFrom('free', 'linear'),
      model: fc.constantFrom('TMCM-1140', 'TMCM-1260'),
    });
    const steps = fc.array(step, { minLength: 40, maxLength: 60 });
    const property = fc.asyncProperty(options, steps, async (options, steps) => {
      const { channel, wait, module } = await rig(options);
      for (const [opcode, type, motor, value, ms] of steps) {
        channel.write(frame(1, opcode, type, motor, value));
        await wait(ms);
      }
      const state = module.state();
      assert.deepEqual(JSON.parse(JSON.stringify(state)), state);
    });
    await fc.assert(property, { seed: 429, numRuns: 60 });
  });
});
