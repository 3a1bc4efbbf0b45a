import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { parseCommand } from '../../src/lib/language/parse-command';
import { bytes } from '../support/hex';
import { WORKED_FRAMES } from '../support/worked-frames';

const fields = (input) => Object.values(parseCommand(input));

describe('parseCommand', () => {
  it('reads every worked frame of the manuals', () => {
    for (const { mnemonic, request } of WORKED_FRAMES) {
      const frame = bytes(request);
      assert.deepEqual(fields(mnemonic), [...frame.subarray(1, 4), frame.readInt32BE(4)], mnemonic);
    }
  });

  it('takes a line with a comment, names and a line end', () => {
    assert.deepEqual(fields('  sap maxVelocity,0, 2*$10 // slow\r\n'), [5, 4, 0, 32]);
  });

  it('takes a control command by its number alone', () => {
    assert.deepEqual(fields('128'), [128, 0, 0, 0]);
  });

  it('takes an object with mnemonic, keyword, numbers as text and fields left out', () => {
    assert.deepEqual(fields({ opcode: 'mvp', type: 'rel', value: ' -50 ' }), [4, 1, 0, -50]);
    assert.deepEqual(fields({ opcode: '6', type: 1, motor: '2' }), [6, 1, 2, 0]);
  });

  it('takes a buffer, JSON text, and fields in any letter case', () => {
    for (const input of [Buffer.from('GAP 1, 0\n'), '{"Opcode": "GAP", "TYPE": 1}']) {
      assert.deepEqual(fields(input), [6, 1, 0, 0]);
    }
  });

  it('takes an unsigned value in each of its spellings', () => {
    const objects = [4e9, '4000000000', '0xEE6B2800'].map((value) => ({
      opcode: 9,
      motor: 3,
      value,
    }));
    for (const input of ['SGP 0, 3, 4000000000', 'SGP 0, 3, $EE6B2800', ...objects]) {
      assert.deepEqual(fields(input), [9, 0, 3, 0xee6b2800 | 0], inspect(input));
    }
  });

  const refused = {
    TMCL_INVALID_INPUT: [
      ...[
        undefined,
        null,
        6,
        true,
        [6, 1, 0, 0],
        Buffer.from([3, 0]),
        '{opcode: 3}',
        { opcode: 3, Opcode: 4 },
        {},
      ],
      ...['', ' // x', 'MST', 'MST 0\nMST 0', 'a: MST 0', 'a = 1', '#include a', 'JA a', '6'],
      ...['1.5 0, 0, 0', `MST ${' '.repeat(1000)}0`],
      ...[null, '', ' ', 1.5, '1.5', '1,000', NaN, true, [], {}].map((value) => ({
        opcode: 4,
        value,
      })),
      ...[{ opcode: 'MPV' }, { opcode: null }, { opcode: 4, type: 'POS' }, { opcode: 4, vaule: 1 }],
    ],
    TMCL_OUT_OF_RANGE: [
      ...['256 0, 0, 0', 'GAP -1, 0', 'MST 256', 'MVP ABS, 0, 2147483648'],
      ...[{ opcode: 256 }, { opcode: 3, motor: -1 }, { opcode: 4, value: '-2147483649' }],
    ],
  };
  for (const [code, inputs] of Object.entries(refused)) {
    it(`refuses with ${code} instead of guessing`, () => {
      for (const input of inputs)
        assert.throws(() => parseCommand(input), { code }, inspect(input));
    });
  }
});
