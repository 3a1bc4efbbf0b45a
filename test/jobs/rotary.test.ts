import assert from 'node:assert/strict';
import { assertNear, settled } from '../shaft/support';
import { workshop } from '../support/workshop';
import { eitherWay, machine, STOPPED } from './support';
import { index, spin, turntable } from './turntable';

const STEP_DEG = 360 / 51_200;
const wheel = (options) =>
  machine({
    ...{ unit: 'deg', travelPerRev: 360, period: 360 },
    ...{ maxVelocity: 3000, velocity: 2000, acceleration: 40_000, ...options },
  });

describe('a rotary axis behind a gear of 3.7 to 1', () => {
  eitherWay('indexes past the end of the counter within a microstep', async (invert) => {
    const { laps, rebases } = await index({ count: 60, seed: 7, stride: 4001, invert });
    assert.ok(laps > 1 && rebases >= 4, `${laps} laps, ${rebases} rebases`);
  });

  it('does not drift where a period is no whole number of microsteps', async () => {
    const options = { teeth: 37.0001, direction: -1, backlash: 2 };
    assert.ok((await index({ count: 60, seed: 8, stride: 4001, ...options })).laps > 1);
  });

  for (const direction of [1, -1]) {
    it(`knows its angle after hours of rotation in direction ${direction}`, async () => {
      const { laps, rebases } = await spin({ hours: 6, direction, teeth: 37.0001 });
      assert.ok(laps > 2 && rebases === 1, `${laps} laps, ${rebases} rebases`);
    });
  }

  it('takes target and encoder along when its counter is rebased', async () => {
    const settings = [{ parameter: 'maxEncoderDeviation', value: 500 }];
    const { axis, run, clock, module, steps, ...table } = await turntable({ settings });
    await run(axis.move(6000 * 360 + 90, { mode: 'relative' }));
    const before = steps();
    await clock.advance(1000);
    const read = (type) => module.execute({ opcode: 6, type, motor: 0, value: 0 }).value;
    assert.deepEqual([0, 1, 209, 212].map(read), [47_360, 47_360, 47_360, 500]);
    assert.equal(steps(), before);
    await run(axis.move(180));
    assert.ok(table.missFrom(180) <= 1);
  });

  it('is not rebased under a move that has been planned', async () => {
    const far = 6000 * 360;
    const trial = await turntable();
    const startMs = trial.clock.nowMs();
    await trial.run(trial.axis.move(far, { mode: 'relative' }));
    const travelMs = trial.clock.nowMs() - startMs;
    for (let earlyMs = 0; earlyMs < 16; earlyMs++) {
      const { axis, run, clock, steps, periodSteps } = await turntable();
      void axis.move(far, { mode: 'relative' });
      await clock.advance(travelMs - earlyMs);
      const burst = [
        axis.move(10),
        axis.move(10),
        axis.move(10),
        axis.move(5, { mode: 'relative' }),
      ];
      await run(Promise.all(burst));
      assertNear(steps(), ((far + 15) * periodSteps) / 360, 1);
    }
  });
});

describe('the way round a rotary axis', () => {
  eitherWay('is the shortest, or the one asked for', async (invert) => {
    const m = await wheel({ invert });
    for (const [target, way, shaft] of [
      [270, undefined, -90],
      [45, 'shortest', 45],
      [0, 'positive', 360],
      [90, 'negative', 90],
    ]) {
      assert.equal(await m.moveTo(target, { way }), target);
      assertNear(m.place(), shaft, STEP_DEG);
    }
  });

  it('is no whole turn from within the tolerance', async () => {
    const m = await wheel({ tolerance: 1 });
    await m.moveTo(0.5);
    await m.moveTo(0, { way: 'positive' });
    assert.equal(m.place(), 0);
  });

  it('is not taken once more by a repeated move, and is by queued ones', async () => {
    const m = await wheel();
    const way = 'positive';
    void m.axis.move(270, { way });
    await m.until(() => m.place() > 230);
    void m.axis.move(270, { way });
    void m.axis.move(180, { way, whenBusy: 'queue' });
    assert.equal(await m.moveTo(-765, { mode: 'relative', whenBusy: 'queue' }), 135);
    assertNear(m.place(), -225, STEP_DEG);
  });

  const takeovers = {
    'too fast to stop there': [2000, 300, 40_000, 20, 380],
    'too fast to stop there on the new ramp': [1000, 300, 3000, 130, 490],
    'only just setting out': [3000, 0, 40_000, 100, 100],
    'setting out the other way': [-3000, 0, 40_000, -80, 280],
  };
  for (const [how, [velocity, afterMs, acceleration, ahead, way]] of Object.entries(takeovers)) {
    it(`is kept by a motor that is ${how}`, async () => {
      const m = await wheel({ microsteps: 64 });
      await m.run(m.axis.rotate(velocity));
      await m.wait(afterMs);
      const [from, path] = [m.place(), m.path()];
      await m.moveTo((from + ahead + 360) % 360, { way: 'positive', acceleration });
      assertNear(m.place() - from, way, 4 * STEP_DEG);
      assert.equal(path.directions.at(-1), 1);
    });
  }

  it('goes on from where a stop has left it, also after a deploy', async () => {
    const m = await wheel();
    await m.setReference(350);
    const move = settled(m.axis.move(3600, { mode: 'relative' }));
    await m.wait(300);
    assertNear(await m.run(m.axis.stop()), (350 + m.place()) % 360, STEP_DEG);
    assert.deepEqual(await move, STOPPED);
    await m.deploy();
    await m.moveTo(80, { way: 'positive' });
    assertNear(m.place() % 360, 90, STEP_DEG);
  });

  it('is no obstacle to a stop that comes before the set-up', async () => {
    const { axis, run } = workshop({ unit: 'deg', period: 360 });
    assert.equal(await run(axis.stop()), 0);
  });

  it('is refused, with the choices, if it is unknown or leads outside the period', async () => {
    const m = await wheel();
    const unknown = m.axis.move(9, { way: 'left' });
    await m.fails(unknown, 'TMCL_INVALID_INPUT', /shortest, positive, negative, but is "left"/);
    for (const target of [360, -1])
      await m.fails(m.axis.move(target), 'TMCL_OUT_OF_RANGE', /period of 360 deg/);
    assert.equal(m.place(), 0);
  });
});
