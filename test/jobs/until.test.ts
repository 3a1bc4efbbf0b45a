import assert from 'node:assert/strict';
import { control } from '../../src/lib/axis/control';
import { assertNear } from '../shaft/support';
import { eitherWay, machine, STEP_MM, STOPPED } from './support';

const until = 'IN1';
const sensor = (m, level) => m.control({ inputs: { IN1: level } });

describe('a move until an input', () => {
  eitherWay('stops there and is done, and what is queued goes on from there', async (invert) => {
    const m = await machine({ invert, backlash: 1 });
    const arrivals = m.arrivals();
    const move = m.axis.move(100, { until });
    const next = m.axis.move(2, { mode: 'relative', whenBusy: 'queue' });
    await m.until(() => m.place() > 3);
    sensor(m, true);
    const { outcome, value, triggeredAt } = await m.run(move);
    assert.equal(outcome, 'done');
    // A look every 20 ms.
    assertNear(triggeredAt, 3.5, 0.7);
    // 1 mm to brake, after the two to five exchanges of 0.0625 mm that are left of that look.
    assertNear(value, triggeredAt + 1.22, 0.11);
    assertNear(m.place(), value, STEP_MM);
    await m.run(next);
    assertNear(m.place(), value + 2, STEP_MM);
    assert.equal(arrivals.length, 2);
  });

  it('moves nothing if the level holds already', async () => {
    const m = await machine();
    const result = await m.run(m.axis.move(5, { until, untilLevel: false }));
    assert.deepEqual(result, { outcome: 'done', value: 0, triggeredAt: 0 });
    await m.staysStill();
    assert.equal(m.place(), 0);
  });

  it('fails at its target, which the soft limits hold for', async () => {
    const m = await machine({ maxPosition: 3 });
    await m.fails(m.axis.move(4, { until }), 'TMCL_OUT_OF_RANGE');
    await m.fails(m.axis.move(3, { until }), 'TMCL_NOT_TRIGGERED', /3 mm.*IN1 has not become true/);
    assert.equal(m.place(), 3);
  });

  it('is done at a limit switch that it looks for', async () => {
    const m = await machine({}, { stage: 'linear' });
    assertNear(await m.moveTo(-13, { until: 'leftswitch' }), -8, 0.1);
    assertNear(m.place(), -8, 0.1);
  });

  it('is ended by a stop', async () => {
    const m = await machine();
    const move = m.axis.move(100, { until });
    await m.wait(100);
    await m.run(m.axis.stop());
    assert.deepEqual(await move, STOPPED);
  });

  for (const when of ['passes while it brakes', 'comes while it stands']) {
    it(`goes no further after a pause, if the input ${when}`, async () => {
      const m = await machine();
      const move = m.axis.move(30, { until, acceleration: 200 });
      await m.wait(200);
      const paused = control(m.axis, 'pause');
      await m.wait(40);
      sensor(m, when.includes('brakes'));
      await m.wait(60);
      sensor(m, false);
      await m.run(paused);
      sensor(m, when.includes('stands'));
      await m.wait(60);
      const place = m.place();
      await m.run(control(m.axis, 'resume'));
      assert.equal((await m.run(move)).outcome, 'done');
      assert.equal(m.place(), place);
    });
  }

  it('goes on after a pause, if the input has only come and gone while it stood', async () => {
    const m = await machine();
    const move = m.axis.move(8, { until, timeoutMs: 450 });
    await m.wait(100);
    await m.run(control(m.axis, 'pause'));
    sensor(m, true);
    await m.wait(500);
    sensor(m, false);
    await m.run(control(m.axis, 'resume'));
    await m.fails(move, 'TMCL_NOT_TRIGGERED');
    assert.equal(m.place(), 8);
  });

  it('refuses an input that there is not, and a level that is none', async () => {
    const m = await machine();
    await m.fails(m.axis.move(5, { until: 'door' }), 'TMCL_INVALID_INPUT', /homeSwitch.*"door"/);
    await m.fails(m.axis.move(5, { until: 'IN9' }), 'TMCL_OUT_OF_RANGE', /9/);
    await m.fails(
      m.axis.move(5, { until, untilLevel: 'dark' }),
      'TMCL_INVALID_INPUT',
      /untilLevel/,
    );
    assert.equal(m.place(), 0);
  });
});
