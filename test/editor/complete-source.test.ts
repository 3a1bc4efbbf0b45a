import assert from 'node:assert/strict';
import { completionsAt } from '../../src/editor/forms/source/complete';
import { assemble } from '../../src/lib/language/assembler';
import { MODELS, TMCM_1140 } from '../../src/lib/models/catalogue';
import { installEditor } from './support';

const SOURCE = 'speed = 500\nloop: ROR 0, speed';
const words = (before: string, model = TMCM_1140) =>
  completionsAt(before, SOURCE, model).map(({ word }) => word);

describe('completing a program', () => {
  installEditor();

  it('offers instructions at the start of a line, also after a label', () => {
    for (const before of ['', '  mv', 'go: MV']) assert.ok(words(before).includes('MVP'), before);
  });

  it('offers what the operand takes', () => {
    assert.deepEqual(words('mvp A'), ['ABS', 'REL', 'COORD']);
    assert.deepEqual(words('JC EQ, l'), ['loop']);
    assert.deepEqual(words('SAP maxVelocity, 0, s'), ['speed']);
    assert.ok(words('SAP max').includes('maxVelocity') && !words('SAP max').includes('autoStart'));
    assert.ok(words('go: GGP a').includes('autoStart'));
  });

  it('offers nothing in a comment, a directive or a number', () => {
    for (const before of ['// SA', '#include "a', 'SAP 4']) assert.deepEqual(words(before), []);
  });

  it("offers only names that assemble to the model's own number", () => {
    for (const model of MODELS) {
      for (const word of words('GAP ', model).filter((it) => it !== 'speed')) {
        const { number } = model.axisParameters.find(({ name }) => name === word)!;
        assert.equal(assemble(`GAP ${word}, 0`).commands[0].type, number, word);
      }
    }
  });
});
