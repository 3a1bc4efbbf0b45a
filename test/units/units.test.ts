import assert from 'node:assert/strict';
import fc from 'fast-check';
import { assertNear, MM, readyWorkshop, workshop } from '../support/workshop';

describe('the units of an axis', () => {
  for (const [options, position, microsteps] of [
    [{}, -1, -1],
    [{ unit: 'rev' }, 0.5, 25600],
    [{ unit: 'deg' }, -90, -12800],
    [{ unit: 'deg', travelPerRev: 36 }, 9, 12800],
    [{ unit: 'rev', fullSteps: 400, microsteps: 16 }, 1, 6400],
    [MM, 2.5, 16000],
    [{ ...MM, invert: true }, 2.5, -16000],
  ]) {
    it(`make ${position} with ${JSON.stringify(options)} ${microsteps} microsteps`, async () => {
      const { axis, run, state } = workshop(options);
      assert.deepEqual(await run(axis.move(position)), { outcome: 'done', value: position });
      assert.equal(state().position, microsteps);
      assert.equal(await run(axis.position()), position);
    });
  }

  // With pulse divisor 3, 1678 is 51208.5 microsteps a second.
  for (const [options, velocity, frame, really] of [
    [{}, 51200, 'ROR 0, 1678', 51208.5],
    [{ speedUnit: 'rpm' }, -60, 'ROL 0, 1678', -60.01],
    [MM, 8, 'ROR 0, 1678', 8.0013],
    [{ ...MM, invert: true }, 8, 'ROL 0, 1678', 8.0013],
    [{ ...MM, speedUnit: 'internal' }, 1678, 'ROR 0, 1678', 1678],
  ]) {
    it(`make velocity ${velocity} with ${JSON.stringify(options)} ${frame}`, async () => {
      const { axis, run, writes } = await readyWorkshop(options);
      assertNear((await run(axis.rotate(velocity))).value, really, 0.005);
      assert.deepEqual(writes(), [frame]);
    });
  }

  it('convert an acceleration, in rpm per second too', async () => {
    for (const options of [{ acceleration: 46566 }, { speedUnit: 'rpm', acceleration: 54.57 }]) {
      assert.equal((await readyWorkshop(options)).gap(5), 100);
    }
  });

  it('carry fractions over, so that 3,600 moves of 0.1 deg make one turn', async () => {
    const { axis, run, state } = workshop({ unit: 'deg' });
    let last;
    for (let count = 0; count < 3600; count++)
      last = await run(axis.move(0.1, { mode: 'relative' }));
    assert.deepEqual([last.value, state().position], [360, 51200]);
  }).timeout(120_000);

  it('add up moves that are each smaller than a microstep', async () => {
    const { axis, run, state } = workshop();
    for (let count = 0; count < 10; count++) await run(axis.move(0.3, { mode: 'relative' }));
    assert.equal(state().position, 3);
  });

  it('reach any maxVelocity and acceleration, within the limits of the chip', async () => {
    const pps = fc.integer({ min: 100, max: 499_000 });
    const rampSeconds = fc.constantFrom(0.05, 0.2, 0.9);
    const property = fc.asyncProperty(pps, rampSeconds, async (maxVelocity, seconds) => {
      const acceleration = maxVelocity / seconds;
      const { gap } = await readyWorkshop({ maxVelocity, velocity: maxVelocity, acceleration });
      const [v, a, ramp, pulse] = [4, 5, 153, 154].map((number) => gap(number));
      const set = (v * 244.140625) / 2 ** pulse;
      assert.ok(set <= maxVelocity && set > 0.99 * maxVelocity);
      assertNear((a * 476837.158203125) / 2 ** (pulse + ramp) / acceleration, 1, 0.02);
      assert.ok(a >= 2 ** (ramp - pulse - 2) && a < 2 ** (ramp - pulse + 12));
    });
    await fc.assert(property, { seed: 1140, numRuns: 100 });
  });

  it('refuse a ramp that is too gentle for the chip at that top speed', async () => {
    const { axis, fails } = workshop({
      maxVelocity: 200_000,
      velocity: 200_000,
      acceleration: 50_000,
    });
    await fails(axis.ready(), 'TMCL_INVALID_CONFIG', /at 59604.6 to 488043000 .* fewer microsteps/);
  });

  it('let a plain move replace one that has borrowed the ramp divisor', async () => {
    const { axis, run, gap } = await readyWorkshop({
      microsteps: 16,
      maxVelocity: 3000,
      acceleration: 30_000,
    });
    const usual = gap(153);
    await run(axis.move(1e5, { acceleration: 100, wait: false }));
    assert.ok(gap(153) > usual);
    assert.equal((await run(axis.move(-100))).value, -100);
  });

  it('let an endless rotation ramp more gently than a move can', async () => {
    const { axis, run, fails, clock } = await readyWorkshop({ ...MM, maxVelocity: 40 });
    await fails(axis.move(1, { acceleration: 5 }), 'TMCL_OUT_OF_RANGE', /at 18.6265 to/);
    const startMs = clock.nowMs();
    await run(axis.rotate(10, { acceleration: 5, wait: true }));
    assertNear(clock.nowMs() - startMs, 2000, 100);
  });

  it('borrow the ramp divisor for an acceleration that needs it, and give it back', async () => {
    const shop = await readyWorkshop({ ...MM, maxVelocity: 40, velocity: 20, acceleration: 20 });
    const ramp = () => [4, 5, 153, 154].map((number) => shop.gap(number));
    const before = ramp();
    const startMs = shop.clock.nowMs();
    await shop.run(shop.axis.move(20, { acceleration: 2000 }));
    assertNear(shop.clock.nowMs() - startMs, 1010, 80);
    await shop.wait(100);
    assert.deepEqual(ramp(), before);
  });
});

describe('soft limits', () => {
  const LIMITED = { ...MM, minPosition: -1, maxPosition: 3 };

  for (const invert of [false, true]) {
    it(`end a rotation at the limit${invert ? ' of an inverted axis' : ''}`, async () => {
      const { axis, run, wait, state } = workshop({ ...LIMITED, invert });
      for (const [velocity, end] of [
        [5, 19200],
        [-5, -6400],
      ]) {
        await run(axis.rotate(velocity));
        await wait(2000);
        assert.deepEqual([state().position, state().moving], [invert ? -end : end, false]);
      }
    });
  }

  it('allow a sum of fractions that ends on the limit, and nothing beyond', async () => {
    const { axis, run, fails, state } = workshop({ unit: 'deg', maxPosition: 0.3 });
    for (let count = 0; count < 3; count++) await run(axis.move(0.1, { mode: 'relative' }));
    await fails(axis.move(0.1, { mode: 'relative' }), 'TMCL_OUT_OF_RANGE', /0.4 deg .* 0.3 deg/);
    // 0.3 deg are 42.67 microsteps, so the nearest would lie beyond the limit.
    assert.equal(state().position, 42);
  });

  it('hold for a stored coordinate', async () => {
    const { axis, execute, fails, writes } = await readyWorkshop(LIMITED);
    execute(30, 1, 0, 25600);
    await fails(axis.move(1, { mode: 'coordinate' }), 'TMCL_OUT_OF_RANGE', /4 mm is above/);
    assert.deepEqual(writes(), []);
  });

  it('let an axis that stands beyond one only go back', async () => {
    const { axis, run, fails } = workshop(LIMITED);
    await run(axis.reference({ method: 'set', offset: 5 }));
    await fails(axis.rotate(1), 'TMCL_OUT_OF_RANGE', /only go back/);
    assert.equal((await run(axis.move(3))).value, 3);
  });
});

describe('bad input', () => {
  const NOT_NUMBERS = ['', ' ', null, undefined, NaN, '12abc', true, {}, [5]];

  it('is refused before the link is even opened', async () => {
    const { axis, fails, sent } = workshop({ ...MM, maxVelocity: 40, maxPosition: 100 });
    for (const value of NOT_NUMBERS) {
      await fails(axis.move(value), 'TMCL_INVALID_INPUT', /position must be a number/);
      await fails(axis.rotate(value), 'TMCL_INVALID_INPUT', /velocity must be a number/);
    }
    await fails(axis.move(1, { velocity: null }), 'TMCL_INVALID_INPUT');
    await fails(axis.move(1, { acceleration: NaN }), 'TMCL_INVALID_INPUT');
    await fails(axis.move(1_700_000_000_000), 'TMCL_OUT_OF_RANGE', /timestamp/);
    await fails(axis.move(100.01), 'TMCL_OUT_OF_RANGE', /maxPosition of 100 mm/);
    await fails(axis.move(1, { velocity: 0 }), 'TMCL_OUT_OF_RANGE');
    await fails(axis.move(1, { acceleration: -1 }), 'TMCL_OUT_OF_RANGE');
    await fails(axis.move(21, { mode: 'coordinate' }), 'TMCL_OUT_OF_RANGE');
    await fails(axis.rotate(-40.1), 'TMCL_OUT_OF_RANGE', /maxVelocity of 40 mm\/s/);
    assert.deepEqual(sent, []);
  });

  it("is refused with the module's range in the user's unit, and never clamped", async () => {
    const { axis, fails, sent } = await readyWorkshop(MM);
    await fails(axis.rotate(10), 'TMCL_OUT_OF_RANGE', /to 9.76086 mm\/s.*maxVelocity/);
    await fails(axis.move(1, { velocity: 0.001 }), 'TMCL_OUT_OF_RANGE', /0.00476837 to/);
    await fails(axis.move(1, { acceleration: 0.01 }), 'TMCL_OUT_OF_RANGE', /mm\/s²/);
    await fails(axis.move(1, { acceleration: 150 }), 'TMCL_OUT_OF_RANGE', /to 148.939 mm\/s²/);
    await fails(axis.move(340_000), 'TMCL_OUT_OF_RANGE', /position counter/);
    assert.deepEqual(sent, []);
  });

  it('includes 2048 and fractions in internal units', async () => {
    const { axis, fails, sent } = await readyWorkshop({ speedUnit: 'internal' });
    await fails(axis.rotate(2048), 'TMCL_OUT_OF_RANGE');
    await fails(axis.rotate(1.5), 'TMCL_INVALID_INPUT');
    assert.deepEqual(sent, []);
  });

  it('includes a move that would go the short way round the counter', async () => {
    const { axis, run, fails, state } = workshop();
    await run(axis.reference({ method: 'set', offset: -2e9 }));
    await fails(axis.move(2e9), 'TMCL_OUT_OF_RANGE', /two moves/);
    assert.equal(state().moving, false);
  });
});
