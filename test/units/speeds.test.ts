import assert from 'node:assert/strict';
import { eitherWay, machine } from '../jobs/support';
import { turntable } from '../jobs/turntable';
import { assertNear } from '../shaft/support';

const [PULSE_DIVISOR, STOP_ON_STALL, COOL_STEP_THRESHOLD] = [154, 181, 182];
const PUMP = {
  ...{ unit: 'custom', unitName: 'ml', travelPerRev: 0.1, speedUnit: 'perMinute' },
  ...{ maxVelocity: 30, velocity: 30, acceleration: 600 },
};

describe('the real speed from rest', () => {
  const axes = {
    'a fast axis': { maxVelocity: 900 },
    'a slow axis with automatic microsteps': { maxVelocity: 20, microsteps: 'auto' },
    'few microsteps': { maxVelocity: 900, microsteps: 8 },
  };
  for (const [name, options] of Object.entries(axes)) {
    it(`is within 1% down to a thousandth of the top speed, on ${name}`, async () => {
      const top = options.maxVelocity;
      const ramp = { velocity: top, acceleration: 10 * top };
      const { axis, run, clock, module } = await turntable({ ...ramp, ...options });
      const pulse = () => module.execute({ opcode: 6, type: PULSE_DIVISOR, motor: 0 }).value;
      const own = pulse();
      for (let point = 0; point <= 20; point++) {
        const velocity = top / 1000 ** (point / 20);
        const move = () => axis.move(3600, { mode: 'relative', velocity, wait: false });
        await run(point % 2 ? move() : axis.rotate(velocity));
        await clock.advance(1000);
        assertNear((module.state().turnsPerSecond * 360) / 3.7, velocity, velocity / 100);
        const pps = (velocity * 3.7 * 200 * (options.microsteps === 8 ? 8 : 256)) / 360;
        const raw = (pps * 2 ** (pulse() - 1)) / 244.140625;
        if (pulse() !== own) assert.ok(Math.abs(Math.round(raw) / raw - 1) > 0.01, `${velocity}`);
        await run(axis.stop());
      }
      await clock.advance(100);
      assert.equal(pulse(), own);
    });
  }

  it('is in a unit of its own for each minute, as the errors are', async () => {
    const m = await machine(PUMP);
    const { value } = await m.run(m.axis.rotate('0.1 ml/min', { wait: true }));
    assertNear(60 * m.speed(), 0.1, 0.001);
    assertNear(value, 60 * m.speed(), 1e-9);
    await m.moveTo('0.05 ML');
    assertNear(m.place(), 0.05, 1e-9);
    await m.fails(m.axis.rotate(31), 'TMCL_OUT_OF_RANGE', /maxVelocity of 30 ml\/min/);
    await m.fails(m.axis.move('1 mm'), 'TMCL_INVALID_INPUT', /ml/);
  });

  it('is reached at an acceleration of so much a minute for each second', async () => {
    const m = await machine({ ...PUMP, acceleration: 100 });
    await m.run(m.axis.rotate(30));
    await m.wait(150);
    assertNear(60 * m.speed(), 15, 0.5);
  });

  it('is raw, with the divisor left alone, in internal units', async () => {
    const m = await machine({ speedUnit: 'internal', maxVelocity: 2000 });
    await m.run(m.axis.rotate(1, { wait: true }));
    assert.deepEqual([m.state().velocity, m.gap(PULSE_DIVISOR)], [1, 3]);
  });
});

describe('a crawl', () => {
  it('keeps the speed thresholds true, and gives them back', async () => {
    const settings = [
      { parameter: STOP_ON_STALL, value: 20 },
      { parameter: COOL_STEP_THRESHOLD, value: 10 },
    ];
    const m = await machine({ settings });
    const thresholds = () => settings.map((it) => m.gap(it.parameter) / 2 ** m.gap(PULSE_DIVISOR));
    await m.run(m.axis.rotate(0.06, { wait: true }));
    assert.notEqual(m.gap(PULSE_DIVISOR), 0);
    assert.deepEqual(thresholds(), [20, 10]);
    await m.run(m.axis.stop());
    await m.wait(100);
    assert.deepEqual([m.gap(PULSE_DIVISOR), ...thresholds()], [0, 20, 10]);
  });

  it('is not refused for an acceleration that the chip caps', async () => {
    const m = await machine();
    await m.moveTo(0.005, { velocity: 0.06, acceleration: 5000 });
    assertNear(m.place(), 0.005, 1e-9);
  });

  eitherWay('changes speed smoothly where it can, and else through rest', async (invert) => {
    const m = await machine({ invert, maxPosition: invert ? 100 : undefined });
    let rests = 0;
    m.module.executed.on(() => (rests += Number(m.speed() === 0)));
    for (const [velocity, isSmooth] of [
      [0.06, false],
      [1, true],
      [0.3, true],
      [50, false],
      [5, true],
      [0.01, false],
    ]) {
      rests = 0;
      await m.run(m.axis.rotate(velocity, { wait: true }));
      await m.wait(20);
      assertNear(m.speed(), velocity, velocity / 100);
      assert.equal(rests === 0, isSmooth, `${velocity}`);
    }
  });
});

describe('automatic microsteps', () => {
  for (const [expected, options] of [
    [256, {}],
    [128, { maxVelocity: 100 }],
    [32, { maxVelocity: 40, acceleration: 3 }],
  ]) {
    it(`are ${expected} for ${JSON.stringify(options)}`, async () => {
      const m = await machine({ microsteps: 'auto', ...options });
      await m.moveTo(0.05);
      assert.deepEqual([2 ** m.gap(140), m.place()], [expected, 0.05]);
    });
  }

  it('leave the module alone without a top speed, or in the unit microsteps', async () => {
    const m = await machine({ microsteps: 16 });
    const blank = { microsteps: 'auto', velocity: undefined, acceleration: undefined };
    for (const options of [{ maxVelocity: undefined }, { unit: 'microsteps', maxVelocity: 9000 }]) {
      await m.deploy({ ...blank, ...options });
      assert.deepEqual([m.axis.isReady, m.gap(140)], [true, 4]);
    }
  });

  it('keep the place when a deploy changes them', async () => {
    const m = await machine({ microsteps: 'auto' });
    await m.moveTo(2);
    await m.deploy({ maxVelocity: 200 });
    await m.moveTo(3);
    assert.deepEqual([m.gap(140), m.place()], [6, 3]);
  });
});
