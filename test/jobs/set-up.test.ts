import assert from 'node:assert/strict';
import { downloadProgram } from '../../src/lib/program/download';
import { assertNear, MM, readyWorkshop, workshop } from '../support/workshop';

const further = (values) =>
  Object.entries(values).map(([parameter, value]) => ({ parameter, value }));

describe('the start-up of an axis', () => {
  it('leaves a module alone when nothing is set', async () => {
    const { axis, run, writes } = workshop();
    await run(axis.ready());
    assert.deepEqual(writes(), []);
  });

  it('rounds a current down, reckoning with a full scale of 2.083 A', async () => {
    const { gap } = await readyWorkshop({ runCurrent: 2, standbyCurrent: 0.066 });
    assert.deepEqual([gap(6), gap(7)], [232, 0]);
    assert.equal((await readyWorkshop({ runCurrent: 1 })).gap(6), 112);
  });

  it("keeps the encoder's prescaler, and its flag, in step with the microsteps", async () => {
    const { axis, run, gap, sap } = workshop({ microsteps: 16 });
    sap(210, 25604);
    await run(axis.move(3200));
    assert.deepEqual([gap(140), gap(210), gap(209)], [4, 1604, 3200]);
  });

  it('changes divisors in steps of one, and keeps every other speed as it was', async () => {
    const { axis, run, gap, sap, writes } = workshop({ ...MM, maxVelocity: 30 });
    sap(181, 400);
    await run(axis.ready());
    assert.deepEqual(writes().slice(0, 3), ['SAP 154, 0, 2', 'SAP 154, 0, 1', 'SAP 5, 0, 500']);
    const values = [4, 5, 153, 181, 182, 194, 195, 130].map((number) => gap(number));
    assert.deepEqual(values, [250, 125, 7, 100, 0, 125, 25, 1]);
  });

  it('rescales the speeds once, wherever the link breaks meanwhile', async () => {
    for (let breakAt = 0; breakAt < 7; breakAt++) {
      const { axis, run, gap, wire, wait, fails } = workshop({ ...MM, maxVelocity: 30 });
      let writes = 0;
      wire.answer = (request, reply) =>
        request[1] === 5 && writes++ === breakAt ? wire.unplug() : reply;
      await fails(axis.ready(), 'TMCL_NOT_CONNECTED');
      wire.plugged = true;
      await wait(10_000);
      await run(axis.ready());
      assert.deepEqual([gap(154), gap(4), gap(5), gap(194), gap(195)], [1, 250, 125, 125, 25]);
    }
  });

  it('takes further settings by name in any case or by number, in a safe order', async () => {
    const settings = [
      { parameter: 'COOLSTEPTHRESHOLDVELOCITY', value: 300 },
      { parameter: 183, value: 100 },
      { parameter: ' 174 ', value: -5 },
    ];
    const { axis, run, writes } = workshop({ settings });
    await run(axis.ready());
    assert.deepEqual(writes(), ['SAP 183, 0, 100', 'SAP 174, 0, -5', 'SAP 182, 0, 300']);
  });

  it('brings the encoder in line before it switches the deviation check on', async () => {
    const { axis, run, module } = workshop({ settings: further({ maxEncoderDeviation: 500 }) });
    module.control({ turn: 0.25 });
    assert.equal((await run(axis.move(5000))).outcome, 'done');
  });

  it('does not hide a deviation from a check that is on already', async () => {
    const shop = workshop({ settings: further({ maxEncoderDeviation: 500 }) });
    shop.sap(212, 500);
    shop.module.control({ turn: 0.25 });
    await shop.fails(shop.axis.move(5000), 'TMCL_DEVIATION');
  });

  for (const firmware of ['latest', '1.19']) {
    it(`runs again after a restart of firmware ${firmware}, in RAM only`, async () => {
      const options = { ...MM, microsteps: 16, maxVelocity: 40, velocity: 20, runCurrent: 1 };
      const settings = further({ stallGuardThreshold: 9 });
      const shop = await readyWorkshop({ ...options, settings }, { firmware });
      const values = () => [4, 5, 6, 140, 153, 154, 174, 194, 210].map((n) => shop.gap(n));
      const before = values();
      await shop.wait(5000);
      shop.module.control({ power: 'cycle' });
      // A move that was asked for with the old position in mind is not made.
      await shop.fails(shop.axis.move(8), 'TMCL_MODULE_RESTARTED');
      assert.equal(shop.state().turns, 0);
      await shop.run(shop.axis.move(8));
      assert.deepEqual([values(), shop.state().turns, shop.state().eepromWrites], [before, 1, 0]);
    });
  }

  it('changes nothing when a second axis with the same settings follows the first', async () => {
    const options = { ...MM, microsteps: 16, maxVelocity: 40, acceleration: 100 };
    const { axis, bus, run, writes, sent } = await readyWorkshop(options);
    await run(axis.close());
    sent.length = 0;
    await run(bus.axis(options).ready());
    assert.deepEqual(writes(), []);
  });

  it('does not change the scale under a turning motor', async () => {
    const { axis, execute, fails, wait, writes } = workshop({ microsteps: 16 });
    execute(1, 0, 0, 500);
    await wait(100);
    await fails(axis.ready(), 'TMCL_INVALID_CONFIG', /is turning/);
    assert.deepEqual(writes(), []);
  });

  for (const [options, text] of [
    [{ runCurrent: 2.1 }, /0.066 to 2 A/],
    [{ standbyCurrent: 0.05 }, /0.066 to 2 A/],
    [{ settings: further({ stallGuardTreshold: 1 }) }, /Did you mean stallGuardThreshold\?/],
    [{ settings: further({ 256: 1 }) }, /256 is no axis parameter/],
    [{ settings: further({ stallGuardThreshold: 64 }) }, /-64 to 63/],
    [{ settings: further({ loadValue: 1 }) }, /only be read/],
    [{ settings: further({ targetPosition: 1 }) }, /could move the motor/],
    [{ settings: further({ vsense: 0 }) }, /dangerous/],
    [{ settings: further({ runCurrent: 255 }), runCurrent: 0.5 }, /contradicts/],
    [{ settings: further({ pulseDivisor: 2 }), maxVelocity: 1000 }, /contradicts/],
    [{ maxVelocity: 500_000 }, /499756 microsteps\/s at most/],
    [{ velocity: 100_000 }, /does not fit/],
  ]) {
    it(`refuses all motion with ${JSON.stringify(options)}`, async () => {
      const { axis, fails, writes } = workshop(options);
      await fails(axis.move(1), 'TMCL_INVALID_CONFIG', text);
      assert.deepEqual(writes(), []);
    });
  }

  it('refuses what is wrong for any module without asking one', () => {
    const { bus, sent } = workshop();
    for (const [name, options] of [
      ['unit', { unit: 'inch' }],
      ['speedUnit', { speedUnit: 'fast' }],
      ['model', { model: 'TMCM-1' }],
      ['travelPerRev', { unit: 'mm' }],
      ['travelPerRev', { unit: 'mm', travelPerRev: 0 }],
      ['address', { address: 1.5 }],
      ['motor', { motor: -1 }],
      ['microsteps', { microsteps: 3 }],
      ['standbyCurrent', { standbyCurrent: 0 }],
      ['velocity', { velocity: 2, maxVelocity: 1 }],
      ['minPosition', { minPosition: NaN }],
      ['maxPosition', { minPosition: 1, maxPosition: 1 }],
      ['heartbeat', { heartbeatMs: 99 }],
    ]) {
      const message = new RegExp(`setting ${name} must`);
      assert.throws(() => bus.axis(options), { code: 'TMCL_INVALID_CONFIG', message });
    }
    assert.deepEqual(sent, []);
  });

  it('keeps the shaft as fast as it was when it sets other microsteps', async () => {
    const { gap } = await readyWorkshop({ ...MM, microsteps: 16, maxVelocity: 40 });
    const turnsPerSecond = (raw) => (raw * 244.140625) / 2 ** gap(154) / (200 * 16);
    // From 1000 and 500 at pulse divisor 3 and 256 microsteps.
    assertNear(turnsPerSecond(gap(4)), 0.596, 0.005);
    assertNear(turnsPerSecond(gap(194)), 0.298, 0.005);
  });

  it('is done by itself when the motor has come to rest', async () => {
    const { axis, bus, run, wait } = await readyWorkshop({ ...MM, maxVelocity: 40 });
    await run(axis.rotate(30, { wait: true }));
    await run(axis.close());
    const next = bus.axis({ ...MM, maxVelocity: 10 });
    next.connect();
    await wait(100);
    assert.match(next.setUpError.message, /is turning/);
    await wait(2000);
    assert.deepEqual([next.isReady, next.setUpError], [true, undefined]);
  });

  it('does not take a pause of a stored program for that', async () => {
    const { axis, bus, run, wait, gap } = await readyWorkshop();
    const shuttle = 'Loop: MVP REL, 0, 20000\nWAIT POS, 0, 0\nWAIT TICKS, 0, 100\nJA Loop';
    await run(downloadProgram(axis, shuttle, { run: true }));
    await wait(200);
    const second = bus.axis({ microsteps: 16 });
    second.connect();
    await wait(5000);
    assert.match(second.setUpError.message, /is turning/);
    assert.equal(gap(140), 8);
  });
});
