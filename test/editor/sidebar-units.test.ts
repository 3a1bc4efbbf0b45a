import assert from 'node:assert/strict';
import { Units } from '../../src/editor/sidebar/format';
import { History } from '../../src/editor/sidebar/panels/history';
import { installEditor } from './support';

describe("the sidebar's units", () => {
  installEditor();
  const units = (given) => new Units({ speedUnit: 'perSecond', fullSteps: 200, ...given });

  it("show a unit of the user's own, with figures that fit its size", () => {
    const pump = units({
      unit: 'custom',
      unitName: 'l',
      travelPerRev: 0.002,
      speedUnit: 'perMinute',
    });
    assert.deepEqual([pump.position, pump.velocity], ['l', 'l/min']);
    assert.deepEqual([pump.positionFigure(0.00025), pump.sizes.step], ['0.000250', 0.0001]);
    assert.equal(units({ unit: 'custom', travelPerRev: 1 }).velocity, 'units/s');
  });

  it('never show the period as a position', () => {
    const wheel = units({ unit: 'deg', period: 360 });
    assert.deepEqual(
      [359.99, 359.999].map((it) => wheel.positionFigure(it)),
      ['359.99', '0.00'],
    );
  });

  it('keep a CSV file whole whatever the unit is called', () => {
    const [head] = new History().toCsv(0, '1,5"', 'rpm').split('\r\n');
    assert.equal(head, 'time,seconds,"position (1,5"")",velocity (rpm),load,"deviation (1,5"")"');
  });
});
