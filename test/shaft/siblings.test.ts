import assert from 'node:assert/strict';
import { sendCommand } from '../../src/lib/axis/send-command';
import { parseCommand } from '../../src/lib/language/parse-command';
import { setParameter } from '../../src/lib/parameters/access';
import { assertAtMost, assertNear, carriage, settled } from './support';

describe('a soft limit on a module with a six-point ramp', () => {
  /** In pps: below 20 mm/s it gains and loses 20 mm/s², a fifth of the axis's acceleration. */
  const settings = Object.entries({
    lowSpeedThreshold: 128_000,
    lowSpeedAcceleration: 128_000,
    lowSpeedDeceleration: 128_000,
  }).map(([parameter, value]) => ({ parameter, value }));
  const AXIS = { maxPosition: 100, velocity: 40, acceleration: 100, settings };

  it('is reached in time, though the ramp is gentler than the acceleration says', async () => {
    const m = await carriage(AXIS, { model: 'TMCM-1260' });
    const seen = m.watch();
    assert.equal(await m.moveTo(100), 100);
    assertAtMost(seen.highest, 100);
  });

  it('holds when a parameter node makes the last part of the braking gentler', async () => {
    const m = await carriage(AXIS, { model: 'TMCM-1260' });
    const seen = m.watch();
    const move = settled(m.axis.move(100));
    await m.until(() => m.mm() > 75);
    await m.run(settled(setParameter(m.axis, { parameter: 'lowSpeedDeceleration' }, 12_800)));
    await m.run(move);
    assertAtMost(seen.highest, 100);
    assertNear(m.mm(), 100, 0.001);
  });
});

describe('one raw command that starts three motors', () => {
  async function started() {
    const m = await carriage({}, { model: 'TMCM-3110' });
    const send = (text) => m.run(sendCommand(m.axis, parseCommand(text)));
    for (const motor of [0, 1, 2]) await send(`SCO 1, ${motor}, 5000000`);
    await send('MVP COORD, $87, 1');
    await m.wait(200);
    const turning = () => [0, 1, 2].map((motor) => m.state(motor).moving);
    assert.deepEqual(turning(), [true, true, true]);
    return { ...m, turning };
  }

  it('has them all stopped by a deploy', async () => {
    const m = await started();
    await m.deploy();
    await m.wait(2000);
    assert.deepEqual(m.turning(), [false, false, false]);
  });
});

describe('a search on firmware that has none', () => {
  it('is refused with the methods that work, and nothing moves', async () => {
    const m = await carriage({}, { firmware: 'open', stage: 'linear' });
    const before = m.mm();
    await m.fails(m.axis.reference(), 'TMCL_UNSUPPORTED', /no reference search.*stall or set/);
    assert.equal(m.mm(), before);
  });
});
