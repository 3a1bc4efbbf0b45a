import assert from 'node:assert/strict';
import { control } from '../../src/lib/axis/control';
import { assertNear } from '../shaft/support';
import { eitherWay, machine, REPLACED, STEP_MM, STOPPED } from './support';

describe('backlash', () => {
  for (const sign of [1, -1]) {
    eitherWay(
      `of ${sign} is taken up from the other side only, with one arrival`,
      async (invert) => {
        const m = await machine({ backlash: sign, invert });
        const [path, arrivals] = [m.path(), m.arrivals()];
        await m.moveTo(2 * sign);
        await m.moveTo(-3 * sign, { mode: 'relative' });
        await m.wait(60);
        assert.deepEqual(path, { directions: [sign, -sign, sign], lowest: -2, highest: 2 });
        assert.deepEqual([m.place(), arrivals], [-sign, [2 * sign, -sign]]);
      },
    );
  }

  it('causes no motion at the target', async () => {
    const m = await machine({ backlash: 1 });
    const path = m.path();
    await m.moveTo(0);
    assert.deepEqual(path.directions, []);
  });

  eitherWay('keeps both legs within the soft limits', async (invert) => {
    const m = await machine({ backlash: 1, minPosition: -2, invert });
    await m.fails(m.axis.move(-1.5), 'TMCL_OUT_OF_RANGE', /-1.5 mm by way of -2.5 mm/);
    assert.equal(m.place(), 0);
    const path = m.path();
    await m.moveTo(-1);
    assert.deepEqual([path.lowest, m.place()], [-2, -1]);
  });

  it('is finished before a queued move begins, also when nobody waits', async () => {
    const m = await machine({ backlash: 1 });
    const [path, arrivals] = [m.path(), m.arrivals()];
    assert.deepEqual(await m.run(m.axis.move(-1, { wait: false })), {
      outcome: 'started',
      value: -1,
    });
    await m.moveTo(-1, { mode: 'relative', whenBusy: 'queue' });
    assert.deepEqual([path.directions, arrivals, m.place()], [[-1, 1, -1, 1], [-1, -2], -2]);
  });

  it('is no part of the target that a replacing distance adds to', async () => {
    const m = await machine({ backlash: 1 });
    const [first, path] = [m.axis.move(-3), m.path()];
    await m.until(() => m.place() < -1);
    await m.moveTo(-1, { mode: 'relative' });
    assert.deepEqual([await first, m.place(), path.lowest], [REPLACED, -4, -5]);
  });

  for (const [how, ahead, acceleration] of [
    ['its ramp', 0.5, undefined],
    ['the gentler ramp of the new move', 28, 25],
  ]) {
    it(`is taken up by a motor that is too fast to stop on ${how}`, async () => {
      const m = await machine({ backlash: 1, microsteps: 64 });
      await m.run(m.axis.rotate(40, { wait: true }));
      const [target, path] = [m.place() + ahead, m.path()];
      await m.moveTo(target, { acceleration });
      assertNear(m.place(), target, 4 * STEP_MM);
      assert.equal(path.directions.at(-1), 1);
    });
  }

  it('has no second leg after a stop, and has one after a pause', async () => {
    const m = await machine({ backlash: 1 });
    const arrivals = m.arrivals();
    const stopped = m.axis.move(-3);
    await m.until(() => m.place() < -3.5);
    await m.run(m.axis.stop());
    await m.staysStill();
    assert.deepEqual([await stopped, arrivals], [STOPPED, []]);

    const [paused, path] = [m.axis.move(-6), m.path()];
    await m.until(() => m.place() < -5);
    await m.run(control(m.axis, 'pause'));
    await m.staysStill();
    await m.run(control(m.axis, 'resume'));
    await m.run(paused);
    assert.deepEqual([m.place(), path.lowest, arrivals], [-6, -7, [-6]]);
  });

  it('has no second leg after a restart of the module', async () => {
    const m = await machine({ backlash: 1 });
    const move = m.axis.move(-3);
    await m.until(() => m.place() < -2);
    m.control({ power: 'cycle' });
    await m.fails(move, 'TMCL_MODULE_RESTARTED');
    await m.staysStill();
  });
});
