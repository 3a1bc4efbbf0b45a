import assert from 'node:assert/strict';
import {
  captureCoordinate,
  getParameter,
  restoreParameter,
  setParameter,
  storeParameter,
} from '../../src/lib/parameters/access';
import { assertNear, MM, readyWorkshop } from '../support/workshop';

/** A workshop with the parameter actions, each of which takes a key or just a name. */
async function parameters(axisOptions, moduleOptions) {
  const shop = await readyWorkshop(axisOptions, moduleOptions);
  const action =
    (act) =>
    (key, ...rest) =>
      act(shop.axis, typeof key === 'object' && key ? key : { parameter: key }, ...rest);
  return {
    ...shop,
    get: action(getParameter),
    set: action(setParameter),
    store: action(storeParameter),
    restore: action(restoreParameter),
    capture: action(captureCoordinate),
  };
}

describe('naming a parameter', () => {
  it('goes by its name in any letter case, or by number, scope and bank', async () => {
    const { run, get, sent } = await parameters();
    for (const [key, frame] of [
      [' RUNCURRENT ', 'GAP 6, 0'],
      ['6', 'GAP 6, 0'],
      ['autostart', 'GGP 77, 0'],
      ['timer1Period', 'GGP 1, 3'],
      ['Variable200', 'GGP 200, 2'],
      ['coordinate20', 'GCO 20, 0'],
      [{ scope: 'global', parameter: 77 }, 'GGP 77, 0'],
      [{ scope: 'global', parameter: 39, bank: 3 }, 'GGP 39, 3'],
      [{ scope: 'global', parameter: 7, bank: 2 }, 'GGP 7, 2'],
      [{ scope: 'variable', parameter: 7 }, 'GGP 7, 2'],
      [{ scope: 'coordinate', parameter: 0 }, 'GCO 0, 0'],
    ]) {
      await run(get(key));
      assert.equal(sent.at(-1), frame);
    }
  });

  it('suggests what may have been meant, and sends nothing', async () => {
    const { fails, get, sent } = await parameters();
    await fails(get('runCurent'), 'TMCL_INVALID_INPUT', /"runCurent". Did you mean runCurrent\?$/);
    await fails(get('maxCurrent'), 'TMCL_INVALID_INPUT', /Did you mean runCurrent\?/);
    await fails(get('autoStrat'), 'TMCL_INVALID_INPUT', /Did you mean autoStart\?/);
    await fails(get('constructor'), 'TMCL_INVALID_INPUT', /give its number\.$/);
    for (const key of ['', undefined, null, 1.5, '4abc', true]) {
      await fails(get(key), 'TMCL_INVALID_INPUT');
    }
    for (const key of [-1, 256, 'variable256', 'coordinate21', { parameter: 1, bank: 256 }]) {
      await fails(get(key), 'TMCL_OUT_OF_RANGE');
    }
    assert.deepEqual(sent, []);
  });

  it('passes on a number that the table lacks, and the refusal of old firmware', async () => {
    const { fails, get, set, sent } = await parameters({}, { firmware: '1.19' });
    await fails(set(254, 70_000), 'TMCL_REJECTED', /status 3/);
    assert.deepEqual(sent, ['SAP 254, 0, 70000']);
    await fails(get('extendedErrorFlags'), 'TMCL_REJECTED', /status 3/);
  });
});

describe('reading a parameter', () => {
  it('gives the signed raw value, and the physical one where there is one', async () => {
    const { run, get, sap } = await parameters({ ...MM, invert: true });
    for (const [number, raw, scaled, unit] of [
      [4, 1678, 8.0013, 'mm/s'],
      [5, 100, 7.276, 'mm/s²'],
      [6, 128, 1.0625, 'A'],
      [209, -3200, 0.5, 'mm'],
      [212, 640, 0.1, 'mm'],
      [214, 200, 2000, 'ms'],
    ]) {
      sap(number, raw);
      const reading = await run(get(number));
      assert.deepEqual([reading.value, reading.unit], [raw, unit]);
      assertNear(reading.scaled, scaled, 0.0001);
    }
    sap(174, -64);
    const { value, scaled } = await run(get('stallGuardThreshold'));
    assert.deepEqual([value, scaled], [-64, undefined]);
  });

  it("does not see a move's own velocity once that move has ended", async () => {
    const { axis, run, get, store, module, gap } = await parameters();
    const moveThen = (act) =>
      axis.move(100, { mode: 'relative', velocity: 5000, acceleration: 1e5 }).then(act);
    assert.equal((await run(moveThen(() => get('maxAcceleration')))).value, 500);
    await run(moveThen(() => store('maxAcceleration')));
    module.control({ power: 'cycle' });
    assert.equal(gap(5), 500);
  });
});

describe('writing a parameter', () => {
  it('checks range and access in the host, since firmware cuts a value silently', async () => {
    const { fails, set, sent } = await parameters();
    for (const [key, value] of [
      ['maxVelocity', 2048],
      ['runCurrent', -1],
      ['stallGuardThreshold', 64],
      ['chopperOffTime', 1],
      ['referenceSearchMode', 9],
      ['eepromLock', 1],
      ['variable0', 2 ** 31],
      [254, 2 ** 31],
    ]) {
      await fails(set(key, value), 'TMCL_OUT_OF_RANGE');
    }
    await fails(set('loadValue', 1), 'TMCL_INVALID_INPUT', /only be read/);
    for (const value of ['', null, 1.5, true]) await fails(set(6, value), 'TMCL_INVALID_INPUT');
    assert.deepEqual(sent, []);
  });

  it('sends an unsigned value above 2^31 as its bit pattern', async () => {
    const { run, set, writes } = await parameters();
    assert.equal((await run(set('timer0Period', 4294967295))).scaled, 4294967295);
    assert.deepEqual(writes(), ['SGP 0, 3, -1']);
  });

  it('needs an opt-in to cut the link, erase something or double the current', async () => {
    const { run, fails, set, sent, ggp } = await parameters();
    for (const name of [
      'serialAddress',
      'canBitRate',
      'telegramPause',
      'serialSecondaryAddress',
      'canSecondaryId',
      'eepromMagic',
      'codeProtection',
    ]) {
      await fails(set(name, 3), 'TMCL_INVALID_CONFIG', /allowHazardous/);
    }
    await fails(set('vsense', 0), 'TMCL_INVALID_CONFIG', /double the motor current/);
    assert.deepEqual(sent, []);
    await run(set('serialAddress', 3, { allowHazardous: true }));
    await run(set('vsense', 1, { allowHazardous: true }));
    assert.equal(ggp(66), 3);
  });

  it('keeps the conversions and the encoder right when the scale changes', async () => {
    const { axis, run, set, restore, state, gap, writes } = await parameters({ unit: 'rev' });
    await run(axis.reference({ method: 'set' }));
    await run(set('microstepResolution', 4));
    assert.deepEqual([gap(210), axis.isReferenced], [1600, false]);
    await run(set('pulseDivisor', 7));
    await run(axis.move(1));
    assert.equal(state().turns, 1);
    assertNear((await run(axis.rotate(1))).value, 1.0002, 0.0001);
    assert.equal(writes().at(-1), 'ROR 0, 1678');
    await run(axis.stop());
    await run(restore('microstepResolution'));
    await run(restore('pulseDivisor'));
    assert.deepEqual([gap(140), gap(210), writes().at(-1)], [8, 25600, 'SAP 5, 0, 500']);
    await run(axis.rotate(1));
    assert.equal(writes().at(-1), 'ROR 0, 1678');
  });

  it('leaves the scale alone while the motor turns, but changes its current', async () => {
    const { axis, run, fails, set, gap, state } = await parameters();
    await run(axis.rotate(20_000, { wait: true }));
    await fails(set('pulseDivisor', 0), 'TMCL_REJECTED', /needs standstill/);
    await run(set('runCurrent', 200));
    assert.deepEqual([gap(154), gap(6), state().moving], [3, 200, true]);
  });

  it('sets the actual position without the motor running off', async () => {
    const { run, set, wait, state, gap } = await parameters({ ...MM, invert: true });
    await run(set('actualPosition', 12345));
    await wait(1000);
    assert.deepEqual([state().turns, gap(1), gap(209)], [0, 12345, 12345]);
  });

  it("holds a target to the axis's limits", async () => {
    const { run, fails, set, wait, state } = await parameters({
      ...MM,
      maxPosition: 1,
      maxVelocity: 5,
    });
    await fails(set('targetPosition', 6401), 'TMCL_OUT_OF_RANGE', /maxPosition/);
    await fails(set('targetVelocity', -2047), 'TMCL_OUT_OF_RANGE', /maxVelocity/);
    await run(set('targetPosition', 6400));
    await wait(1000);
    assert.equal(state().position, 6400);
  });
});

describe('the EEPROM', () => {
  it('keeps what was stored, and only that', async () => {
    const { run, set, store, restore, module, state, gap, ggp } = await parameters();
    const names = ['runCurrent', 'variable55', 'coordinate1'];
    for (const name of [...names, 'standbyCurrent']) await run(set(name, 40));
    assert.equal(state().eepromWrites, 0);
    for (const name of names) await run(store(name));
    assert.equal(state().eepromWrites, 3);
    for (const name of names) await run(set(name, 41));
    for (const name of names) assert.equal((await run(restore(name))).value, 40);
    module.control({ power: 'cycle' });
    assert.deepEqual([gap(6), ggp(55, 2), gap(7)], [40, 40, 8]);
  });

  it('is not asked to keep what it cannot', async () => {
    const { fails, store, restore, sent } = await parameters();
    await fails(store('stallGuardThreshold'), 'TMCL_UNSUPPORTED', /further settings/);
    for (const name of ['variable56', 'coordinate0', 'timer0Period', 'loadValue']) {
      await fails(store(name), 'TMCL_UNSUPPORTED');
      await fails(restore(name), 'TMCL_UNSUPPORTED');
    }
    assert.deepEqual(sent, []);
  });

  it('is written for a global setting or a coordinate only if that differs', async () => {
    const { run, set, store, state } = await parameters();
    for (let count = 0; count < 3; count++) {
      await run(set('coordinateStorage', 1));
      await run(store('coordinateStorage'));
      await run(set('coordinate3', 77));
    }
    assert.equal(state().eepromWrites, 2);
  });

  it('ends with the last of several writes that come at once', async () => {
    const { run, set, ggp } = await parameters();
    await run(
      Promise.all([1, 2, 0].map((value) => set('telegramPause', value, { allowHazardous: true }))),
    );
    assert.equal(ggp(75), 0);
  });

  it('can be locked, and then says how to unlock it', async () => {
    const { run, fails, set, get, store, state } = await parameters();
    await run(set('eepromLock', 1234));
    await run(set('eepromLock', 1234));
    assert.deepEqual([(await run(get('eepromLock'))).value, state().eepromWrites], [1, 1]);
    await fails(store('runCurrent'), 'TMCL_REJECTED', /4321/);
    await run(set('eepromLock', 4321));
    await run(store('runCurrent'));
  });

  it("does not get a running move's own velocity", async () => {
    const { axis, run, fails, store, state } = await parameters();
    await run(axis.move(1e6, { velocity: 5000, wait: false }));
    await fails(store('maxVelocity'), 'TMCL_REJECTED', /standstill/);
    assert.equal(state().eepromWrites, 0);
  });
});

describe('a coordinate', () => {
  it('captures the position, and is the target of a later move', async () => {
    const { axis, run, capture, fails } = await parameters(MM);
    await run(axis.move(2));
    const { value, scaled } = await run(capture({ parameter: 4, scope: 'axis' }));
    assert.deepEqual([value, scaled], [12800, 2]);
    await run(axis.move(0));
    assert.equal((await run(axis.move(4, { mode: 'coordinate' }))).value, 2);
    await fails(capture('runCurrent'), 'TMCL_INVALID_INPUT');
  });
});
