import assert from 'node:assert/strict';
import { applySettings } from '../../src/lib/parameters/apply';
import { backUp } from '../../src/lib/parameters/backup';
import { runProgram } from '../../src/lib/program/control';
import { downloadProgram } from '../../src/lib/program/download';
import { poseAs, readyWorkshop, workshop } from '../support/workshop';

describe('what the tables of sibling models lead to', () => {
  it('sets the prescaler with the microsteps on a TMCM-1160, and not on a 1161', async () => {
    const prescalers = [];
    for (const number of [1160, 1161]) {
      const shop = workshop({ microsteps: 16 });
      poseAs(shop, number);
      await shop.run(shop.axis.ready());
      prescalers.push([shop.gap(140), shop.gap(210)]);
    }
    assert.deepEqual(prescalers.flat(), [4, 1600, 4, 25_600]);
  });

  it('backs up the current scaler, second encoder and six-point ramp of a TMCM-1260', async () => {
    const { axis, run, sap } = await readyWorkshop({}, { model: 'TMCM-1260' });
    for (const number of [15, 16, 18, 178, 217, 218]) sap(number, number);
    const saved = (await run(backUp(axis))).axis;
    assert.deepEqual(
      [saved.lowSpeedAcceleration, saved.lowSpeedThreshold, saved.lowSpeedDeceleration],
      [15, 16, 18],
    );
    assert.deepEqual(
      [saved.currentScaler, saved.externalEncoderResolution, saved.maxExternalEncoderDeviation],
      [178, 217, 218],
    );
    assert.ok(!('vsense' in saved || 'shortProtectionDisable' in saved));
  });

  it('opens a backup that names what the model lacks', async () => {
    const { axis, run, gap } = await readyWorkshop({}, { model: 'TMCM-1260' });
    const { skipped } = await run(
      applySettings(axis, {
        format: 'node-red-contrib-tmcl backup',
        version: 1,
        model: 'TMCM-1260',
        axis: { runCurrent: 40, shortProtectionDisable: 0, vsense: 1 },
      }),
    );
    assert.equal(gap(6), 40);
    assert.deepEqual(
      skipped.map(({ parameter }) => parameter),
      ['shortProtectionDisable', 'vsense'],
    );
  });

  it('downloads and runs a multi-axis move on a TMCM-3110', async () => {
    const { axis, run, wait, state } = await readyWorkshop({}, { model: 'TMCM-3110' });
    const source = 'SCO 1, 0, 51200\nSCO 1, 1, -25600\nSCO 1, 2, 12800\nMVP COORD, $47, 1';
    await run(downloadProgram(axis, source));
    await run(runProgram(axis));
    await wait(3000);
    assert.deepEqual(
      [0, 1, 2].map((motor) => state(motor).turns),
      [1, -0.5, 0.25],
    );
  });
});
