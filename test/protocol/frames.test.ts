import assert from 'node:assert/strict';
import {
  decodeCommand,
  decodeReply,
  encodeReply,
  encodeRequest,
  hasValidChecksum,
} from '../../src/lib/protocol/frames';
import { formatCommand } from '../../src/lib/protocol/mnemonic';
import { bytes, hex } from '../support/hex';
import { WORKED_FRAMES } from '../support/worked-frames';

/** The four leading bytes and the value, read from the printed digits. */
function fieldsOf(text) {
  const pairs = text.split(' ');
  const value = Number(BigInt.asIntN(32, BigInt(`0x${pairs.slice(4, 8).join('')}`)));
  return [...pairs.slice(0, 4).map((pair) => parseInt(pair, 16)), value];
}

describe('frames', () => {
  for (const { mnemonic, request, reply } of WORKED_FRAMES) {
    it(`writes and reads ${mnemonic} as the manual does`, () => {
      const [address, opcode, type, motor, value] = fieldsOf(request);
      const command = { opcode, type, motor, value };
      assert.equal(hex(encodeRequest(address, command)), request);
      assert.deepEqual(decodeCommand(bytes(request), 1), command);
      assert.equal(formatCommand(command), mnemonic);
    });

    if (!reply) continue;
    it(`writes and reads the reply ${reply}`, () => {
      const [host, address, status, opcode, value] = fieldsOf(reply);
      assert.deepEqual(decodeReply(host, bytes(reply), 1), {
        host,
        address,
        status,
        opcode,
        value,
      });
      assert.equal(hex(encodeReply({ host, address, status, opcode, value })), reply);
    });
  }

  it('notices any one flipped bit', () => {
    const frame = bytes('02 01 64 13 FF FF EC 78 DC');
    assert.equal(hasValidChecksum(frame), true);
    for (let bit = 0; bit < 72; bit++) {
      const damaged = Buffer.from(frame);
      damaged[bit >> 3] ^= 1 << (bit % 8);
      assert.equal(hasValidChecksum(damaged), false);
    }
  });

  it('refuses a field that does not fit, and does not wrap it', () => {
    const command = { opcode: 4, type: 0, motor: 0, value: 0 };
    assert.throws(() => encodeRequest(256, command), RangeError);
    for (const field of [{ type: 256 }, { motor: -1 }, { value: 2 ** 31 }]) {
      assert.throws(() => encodeRequest(1, { ...command, ...field }), RangeError);
    }
  });

  it('writes a command as numbers where a mnemonic would hide a field', () => {
    assert.equal(formatCommand({ opcode: 3, type: 0, motor: 0, value: 7 }), '3 0, 0, 7');
  });
});
