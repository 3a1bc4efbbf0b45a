import assert from 'node:assert/strict';
import { findModel, MODELS, TMCM_1140 } from '../../src/lib/models/catalogue';
import { findParameter, writeProblem } from '../../src/lib/models/parameter';

const numbersOf = (test) => MODELS.filter(test).map(({ number }) => number);
const row = (model, key) => findParameter(findModel(model).axisParameters, key);

describe('model catalogue', () => {
  it('finds a model by number, or by name in any letter case', () => {
    assert.equal(findModel('tmcm-1140'), TMCM_1140);
    assert.equal(findModel(6110).name, 'TMCM-6110');
    assert.equal(findModel(9999), undefined);
  });

  it('has both families, with their axes', () => {
    const axes = (speeds) =>
      Object.fromEntries(
        MODELS.filter((model) => model.speeds === speeds).map(({ number, motors }) => [
          number,
          motors,
        ]),
      );
    assert.deepEqual(axes('divisors'), {
      1110: 3,
      1140: 1,
      1141: 1,
      1160: 1,
      1161: 1,
      3110: 3,
      6110: 6,
    });
    assert.deepEqual(axes('pps'), {
      1240: 1,
      1260: 1,
      1270: 1,
      1276: 1,
      3212: 3,
      6212: 6,
      6214: 6,
    });
  });

  it('gives a full scale and a built-in encoder only where they are known', () => {
    assert.deepEqual(
      numbersOf((model) => model.fullScale),
      [1140, 3110, 1260],
    );
    assert.deepEqual(
      numbersOf((model) => model.encoderCountsPerRev),
      [1140, 1160, 1161],
    );
  });

  it('gives each name one number, and each number one name in a table', () => {
    const places = new Map();
    for (const { number: model, axisParameters, globalParameters } of MODELS) {
      const rows = [...axisParameters, ...globalParameters];
      assert.equal(new Set(rows.map(({ bank, number }) => `${bank} ${number}`)).size, rows.length);
      for (const { name, bank, number } of rows) {
        if (model === 6214 && name === 'serialSecondaryAddress') continue;
        assert.deepEqual(places.get(name) ?? [bank, number], [bank, number], name);
        places.set(name, [bank, number]);
      }
    }
  });

  for (const number of [1240, 1260, 1270, 1276, 3212, 6212, 6214]) {
    it(`counts in pps on the TMCM-${number}, with nothing to store`, () => {
      for (const absent of [130, 135, 138, 149, 153, 154, 183, 200, 204, 210]) {
        assert.equal(row(number, absent), undefined);
      }
      for (const other of ['shortDetectionTime', 'externalEncoderPrescaler']) {
        assert.equal(row(number, other), undefined);
      }
      assert.ok([15, 16, 18].every((sixPoint) => row(number, sixPoint)));
      assert.deepEqual([row(number, 2).min, row(number, 4).max], [-7_999_774, 7_999_774]);
      assert.deepEqual([row(number, 5).max, row(number, 17).max], [7_629_278, 7_629_278]);
      assert.equal(row(number, 'unitMode').number, 255);
      assert.ok(findModel(number).axisParameters.every(({ access }) => access !== 'RWE'));
    });
  }

  it('leaves out what a model lacks, or may mean the other way round', () => {
    const lacking = (key) => numbersOf(({ number }) => !row(number, key));
    assert.deepEqual(lacking('leftSwitchDisable'), [1270, 1276]);
    assert.deepEqual(lacking('rightSwitchDisable'), [1270, 1276]);
    assert.deepEqual(lacking('encoderPosition'), [1141, 6110]);
  });

  it("follows the vendor's lists where the models differ", () => {
    const absent = (key) => numbersOf(({ number }) => row(number, key).absent);
    assert.deepEqual(absent(177), [1240, 1260, 6212]);
    assert.deepEqual(absent(179), [1240, 1260, 1276, 6212]);
    for (const key of [178, 215, 216, 217, 218]) {
      assert.deepEqual(
        numbersOf(({ number, speeds }) => speeds === 'pps' && row(number, key)),
        [1240, 1260],
      );
    }
    const secondary = (model) =>
      findParameter(findModel(model).globalParameters, 'serialSecondaryAddress').number;
    assert.deepEqual([secondary(6214), secondary(6212)], [86, 87]);
    assert.equal(row(1140, 135).min, -2047);
  });
});

describe('parameter checks', () => {
  const problem = (name, value) => writeProblem(row(1140, name), value);

  it('pass the ends of a range and nothing beyond', () => {
    assert.deepEqual(
      [problem('STALLGUARDTHRESHOLD', -64), problem(174, 63)],
      [undefined, undefined],
    );
    for (const value of [-65, 64, 0.5, NaN]) assert.match(problem(174, value), /from -64 to 63/);
  });

  it('refuse a reading, and a value between the allowed ones', () => {
    assert.match(problem('loadValue', 0), /only be read/);
    assert.match(problem('referenceSearchMode', 9), /one of 1, 2/);
  });
});
