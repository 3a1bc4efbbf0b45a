import assert from 'node:assert/strict';
import { checkAxisOptions } from '../../src/lib/units/axis-options';
import { eitherWay, machine } from '../jobs/support';

const named = (...entries) => entries.map(([name, position]) => ({ name, position }));
const positions = named(['Load', 2], ['Öl 2', -1], ['zero', 0]);

describe('a named position', () => {
  eitherWay('is found in any letter case, and is told within the tolerance', async (invert) => {
    const m = await machine({ positions, invert, tolerance: 0.1 });
    for (const [target, place, name] of [
      [' LOAD ', 2, 'Load'],
      [Buffer.from('öl 2'), -1, 'Öl 2'],
      ['0.05', 0.05, 'zero'],
      [0.25, 0.25, undefined],
    ]) {
      const value = await m.moveTo(target);
      assert.deepEqual([m.place(), m.axis.positions.nameAt(value)?.name], [place, name]);
    }
  });

  it('is told across the end of a period', async () => {
    const m = await machine({ positions: named(['top', 0]), period: 8, tolerance: 0.1 });
    assert.equal(m.axis.positions.nameAt(await m.moveTo(7.95)).name, 'top');
  });

  it('that is unknown, or given as a distance, disturbs no running move', async () => {
    const m = await machine({ positions });
    const move = m.axis.move('load');
    await m.fails(m.axis.move('lod'), 'TMCL_INVALID_INPUT', /"lod".*"Load", "Öl 2", "zero"/);
    await m.fails(m.axis.move('zero', { mode: 'relative' }), 'TMCL_INVALID_INPUT', /number/);
    await m.run(move);
    assert.equal(m.place(), 2);
  });
});

describe('an axis setting', () => {
  for (const [options, message] of [
    [{ unit: 'ml' }, /unit must be one of .*custom/],
    [{ unit: 'custom', unitName: 'ml' }, /travelPerRev must be the ml of one motor turn/],
    [{ unit: 'custom', unitName: 'a\nb', travelPerRev: 1 }, /unitName/],
    [{ speedUnit: 'perHour' }, /speedUnit must be one of .*perMinute/],
    [{ microsteps: 'finest' }, /microsteps must be one of 1, .*256 or auto/],
    [{ period: 0 }, /period must be above 0/],
    [{ period: 360, minPosition: 0 }, /period must be blank on an axis with soft limits/],
    [{ period: 360, backlash: -360 }, /backlash must be shorter than the period/],
    [{ backlash: NaN }, /backlash must be a number, but/],
    [{ referenceVariable: 55 }, /referenceVariable must be a whole number from 56 to 255/],
    [{ positions: 'top' }, /positions must be a list/],
    [{ positions: [null] }, /is no name/],
    [{ positions: named(['1e3', 1]) }, /"1e3" reads as a number/],
    [{ positions: named(['a', 1], ['A ', 2]) }, /stands twice/],
    [{ positions: named(['a', 'far']) }, /needs a number/],
    [{ positions: named(['a', 360]), period: 360 }, /outside the axis's period of 360/],
    [{ positions: named(['a', -1]), minPosition: 0 }, /outside the axis's soft limits/],
  ]) {
    it(`is refused with its cause: ${JSON.stringify(options)}`, () => {
      assert.throws(() => checkAxisOptions(options), { code: 'TMCL_INVALID_CONFIG', message });
    });
  }
});
