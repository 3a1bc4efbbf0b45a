import assert from 'node:assert/strict';
import { decodeVersion, parseVersionText } from '../../src/lib/protocol/version';

describe('a version', () => {
  it('is read from the binary form', () => {
    assert.deepEqual(decodeVersion(0x04740113), { moduleNumber: 1140, firmware: '1.19' });
    assert.deepEqual(decodeVersion(0x00000103), { moduleNumber: 0, firmware: '1.03' });
  });

  for (const [text, moduleNumber, firmware, inBootLoader] of [
    ['1140V119', 1140, '1.19', false],
    ['6110B100', 6110, '1.00', true],
    ['351V4.45', 351, '4.45', false],
  ]) {
    it(`is read from the text ${text}`, () => {
      assert.deepEqual(parseVersionText(text), { moduleNumber, firmware, inBootLoader });
    });
  }

  it('is not read into other text', () => {
    assert.equal(parseVersionText('1140X119'), undefined);
  });
});
