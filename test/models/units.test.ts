import assert from 'node:assert/strict';
import * as units from '../../src/lib/models/units';
import { assertNear } from '../support/workshop';

describe("the chip's units", () => {
  it("give the manual's worked speeds and accelerations", () => {
    for (const [v, a, pulse, ramp, pps, pps2] of [
      [1000, 1000, 1, 1, 122070.31, 119209289.55],
      [1678, 100, 3, 7, 51208.5, 46566.13],
      [2047, 2047, 3, 7, 62469.48, 953208.66],
    ]) {
      assertNear(v * units.ppsPerVelocityUnit(pulse), pps, 0.01);
      assertNear(a * units.pps2PerAccelerationUnit(pulse, ramp), pps2, 0.01);
    }
  });

  it('bound the acceleration by the difference of the divisors', () => {
    for (const [pulse, ramp, velocity, min, max] of [
      [3, 2, 2047, 1, 2047],
      [3, 4, 2047, 1, 2047],
      [3, 7, 1449, 8, 2047],
      [3, 7, 1448, 4, 2047],
      [5, 3, 2047, 1, 1023],
      [11, 0, 2047, 1, 1],
    ]) {
      assert.deepEqual(units.accelerationRange(pulse, ramp, velocity), { min, max });
    }
  });

  it('choose the finest pulse divisor that reaches a speed', () => {
    const speeds = [1, 62469, 62470, 499755, 499756];
    assert.deepEqual(
      speeds.map((pps) => units.choosePulseDivisor(pps)),
      [13, 3, 2, 0, undefined],
    );
    // Divisor 12 would reach the speed, but no more than 116 microsteps/s².
    assert.equal(units.choosePulseDivisor(100, 2000), 9);
  });

  it('count current in 32 steps, of which the first is not off', () => {
    const scale = { nominalAmps: 2, atMostAmps: 2 };
    const amps = [0, 7, 8, 127, 128, 255].map((setting) => units.ampsOf(setting, scale));
    assert.deepEqual(amps, [0.0625, 0.0625, 0.125, 1, 1.0625, 2]);
    const settings = [0.0625, 0.99, 1, 2].map((wanted) => units.currentSetting(wanted, scale));
    assert.deepEqual(settings, [0, 112, 120, 248]);
  });

  it("give the manual's encoder prescalers", () => {
    const builtIn = [256, 16, 2].map((microsteps) =>
      units.encoderPrescaler(200 * microsteps, 1024),
    );
    assert.deepEqual(builtIn, [25600, 1600, 200]);
    assert.equal(units.encoderPrescaler(51200, 1600), 16384);
  });
});
