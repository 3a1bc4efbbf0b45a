import assert from 'node:assert/strict';
import { decodeProgram, encodeProgram, isProgramBinary } from '../../src/lib/language/binary-file';
import { command } from '../../src/lib/protocol/command';
import { bytes } from '../support/hex';

const PROGRAM = [command(4, 1, 0, -1000), command(28)];
const BINARY = bytes('04 01 00 FF FF FC 18 17  1C 00 00 00 00 00 00 1C');

describe('binary file', () => {
  it('has eight bytes to an instruction, the last being their sum', () => {
    assert.deepEqual(encodeProgram(PROGRAM), BINARY);
    assert.deepEqual(decodeProgram(new Uint8Array(BINARY)), PROGRAM);
    assert.equal(isProgramBinary(BINARY), true);
  });

  it('is refused when empty, cut short, damaged or huge', () => {
    for (const [file, message] of [
      [Buffer.alloc(0), /empty/],
      [BINARY.subarray(0, 15), /15 bytes are not a multiple of 8/],
      [BINARY.with(10, 1), /address 1 has a wrong checksum/],
      [Buffer.alloc(200_000), /over 16384/],
    ]) {
      assert.throws(() => decodeProgram(file), { code: 'TMCL_INVALID_INPUT', message });
      assert.equal(isProgramBinary(file), false);
    }
  });

  it('is not confused with text whose sum happens to fit', () => {
    const text = Buffer.from('MST 0//\xa2', 'latin1');
    assert.equal(decodeProgram(text).length, 1);
    assert.equal(isProgramBinary(text), false);
  });
});
