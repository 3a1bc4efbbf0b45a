import assert from 'node:assert/strict';
import { checkSource } from '../../src/editor/forms/source/check';
import { TMCM_1140 } from '../../src/lib/models/catalogue';

const marks = (...lines: string[]) =>
  checkSource(lines.join('\n'), TMCM_1140).map((it) => `${it.severity} ${it.line}:${it.column}`);

describe('checking a program in the editor', () => {
  it('leaves empty source alone, since it then comes from the message', () => {
    assert.deepEqual(marks(' ', ''), []);
  });

  it('marks unknown names, and warns of what the model would refuse', () => {
    assert.deepEqual(marks('ROR 0, speed', 'SAP 4, 0, 5000'), ['error 1:8', 'warning 2:1']);
  });

  it('marks neither an include nor the names that it may define', () => {
    const program = ['twice = 2 * speed', 'go: ROR 0, twice', 'MVP kind, 0, 1', 'CSUB home'];
    assert.deepEqual(marks('#include "machine.inc"', ...program), []);
    assert.deepEqual(marks('#include "everything.tmc"'), []);
  });

  it('still marks other mistakes beside an include', () => {
    assert.deepEqual(marks('#include "machine.inc"', 'go: RUR 0, 1', 'ROR 0, 1 +'), [
      'error 2:5',
      'error 3:10',
    ]);
  });
});
