import assert from 'node:assert/strict';
import { carriage, settled } from './support';

describe('a counter on the target is no arrival', () => {
  it('while the motor is too fast to stop there', async () => {
    // 40 microsteps a second with 8 to brake, so each lasts longer than the poll interval.
    const settings = [
      { parameter: 'pulseDivisor', value: 10 },
      { parameter: 'rampDivisor', value: 13 },
    ];
    const m = await carriage({ unit: 'microsteps', travelPerRev: undefined, settings });
    const ramp = { velocity: 40, acceleration: 100 };
    await m.run(m.axis.move(1000, { ...ramp, wait: false }));
    await m.wait(1000);
    const seen = m.watch();
    await m.moveTo(m.gap(1) + 3, ramp);
    assert.equal(m.state().moving, false);
    assert.ok(seen.highest > m.mm());
  });

  it('if a restart has put it to 0 there', async () => {
    const m = await carriage({ encoder: 'off' });
    await m.moveTo(2);
    const move = settled(m.axis.move(0));
    await m.until(() => m.mm() < 1);
    m.control({ power: 'cycle' });
    assert.equal((await m.run(move)).code, 'TMCL_MODULE_RESTARTED');
    assert.ok(m.mm() > 0.5);
  });
});
