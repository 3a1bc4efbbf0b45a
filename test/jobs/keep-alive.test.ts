import assert from 'node:assert/strict';
import { control } from '../../src/lib/axis/control';
import { assertNear, settled } from '../shaft/support';
import { eitherWay, machine } from './support';

const keepAliveMs = 150;

describe('a rotation with keepAlive', () => {
  eitherWay('runs evenly while it is renewed, and stops when it is not', async (invert) => {
    const m = await machine({ invert });
    for (let renewal = 0; renewal < 4; renewal++) {
      await m.run(m.axis.rotate(10, { keepAliveMs }));
      if (renewal > 0) assertNear(m.speed(), 10, 0.1);
      await m.wait(120);
      assertNear(m.speed(), 10, 0.1);
    }
    await m.wait(60);
    await m.staysStill();
  });

  it('is not renewed by a request that is refused', async () => {
    const m = await machine();
    await m.run(m.axis.rotate(10, { keepAliveMs }));
    await m.wait(100);
    await m.fails(m.axis.rotate(99, { keepAliveMs }), 'TMCL_OUT_OF_RANGE');
    await m.fails(m.axis.rotate(10, { keepAliveMs: 0 }), 'TMCL_OUT_OF_RANGE', /keepAlive/);
    await m.wait(80);
    await m.staysStill();
  });

  it('does not stop the move that has taken its place', async () => {
    const m = await machine();
    await m.run(m.axis.rotate(10, { keepAliveMs }));
    await m.moveTo(10);
    assert.equal(m.place(), 10);
  });

  it('arrives once at a soft limit, however often it is renewed', async () => {
    const m = await machine({ maxPosition: 2 });
    const arrivals = m.arrivals();
    for (let renewal = 0; renewal < 5; renewal++) {
      await m.run(m.axis.rotate(40, { keepAliveMs }));
      await m.wait(70);
    }
    assert.deepEqual([m.place(), arrivals], [2, [2]]);
  });

  const ends = {
    'a pause that outlasts it': async (m) => {
      await m.run(control(m.axis, 'pause'));
      await m.wait(keepAliveMs);
      await m.run(control(m.axis, 'resume'));
    },
    'a deploy, whatever stopOnClose says': (m) => m.deploy().then(() => m.wait(50)),
    'an outage that outlasts it': async (m) => {
      m.wire.unplug();
      await m.wait(keepAliveMs);
      m.wire.plugged = true;
      await m.until(() => m.speed() === 0);
    },
  };
  for (const [end, act] of Object.entries(ends)) {
    it(`ends with ${end}`, async () => {
      const m = await machine({ stopOnClose: false });
      await m.run(settled(m.axis.rotate(10, { keepAliveMs, wait: true })));
      await act(m);
      await m.staysStill();
    });
  }
});
