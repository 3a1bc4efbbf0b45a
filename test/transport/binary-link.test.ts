import assert from 'node:assert/strict';
import fc from 'fast-check';
import { command } from '../../src/lib/protocol/command';
import { BinaryLink } from '../../src/lib/transport/binary-link';
import { bytes, hex } from '../support/hex';
import { MODULE_1, recorder, scriptedChannel } from './support/scripted-channel';

const GAP_1 = command(6, 1);
const REQUEST = '01 06 01 00 00 00 00 00 08';
const REPLY = '02 01 64 06 00 00 03 E8 58';
const PARSED = { host: 2, address: 1, status: 100, opcode: 6, value: 1000 };
const EVENT = '02 01 80 8A 00 00 00 01 0E';

async function afterSending(request) {
  const channel = scriptedChannel();
  const link = new BinaryLink(channel);
  const heard = recorder();
  await link.open(heard);
  link.send(MODULE_1, request);
  return { channel, link, replies: heard.replies };
}

describe('BinaryLink', () => {
  it('writes a request in one piece', async () => {
    const { channel } = await afterSending(GAP_1);
    assert.deepEqual(channel.written.map(hex), [REQUEST]);
  });

  it('takes 18.75 ms for an exchange at 9600 baud', () => {
    assert.equal(new BinaryLink(scriptedChannel(9600)).exchangeMs, 18.75);
  });

  it('refuses an address that is no byte', () => {
    const link = new BinaryLink(scriptedChannel());
    assert.equal(link.refusal({ address: 255, replyId: 2 }, GAP_1), undefined);
    assert.equal(link.refusal({ address: 256, replyId: 2 }, GAP_1).code, 'TMCL_INVALID_CONFIG');
  });

  it('skips an echo, even one that would pass for a reply', async () => {
    const { channel, replies } = await afterSending(GAP_1);
    channel.receive(bytes(REQUEST + REPLY));
    assert.deepEqual(replies, [PARSED]);
  });

  it('does not join bytes from before a request with those after it', async () => {
    const { channel, link, replies } = await afterSending(GAP_1);
    channel.receive(bytes(REPLY).subarray(0, 4));
    link.send(MODULE_1, GAP_1);
    channel.receive(bytes(REPLY).subarray(4));
    assert.deepEqual(replies, []);
  });

  it('reads the version text, which has no checksum, behind an echo and an event', async () => {
    const { channel, replies } = await afterSending(command(136, 0));
    channel.receive(bytes(`01 88 00 00 00 00 00 00 89 ${EVENT}`));
    channel.receive('\x021140V119');
    assert.deepEqual(
      replies.map(({ status, text }) => text ?? status),
      [128, '1140V119'],
    );
  });

  it('reads a stored instruction without taking its type for a status', async () => {
    const { channel, replies } = await afterSending(command(134));
    channel.receive(bytes(`${EVENT} 02 04 01 00 FF FF FC 18 19`));
    assert.deepEqual(
      replies.map(({ status, stored }) => stored ?? status),
      [128, { opcode: 4, type: 1, motor: 0, value: -1000 }],
    );
  });

  it('reads a refusal to show the program as a refusal', async () => {
    const { channel, replies } = await afterSending(command(134));
    channel.receive(bytes('02 01 06 86 00 00 00 00 8F'));
    assert.deepEqual(replies, [{ host: 2, address: 1, status: 6, opcode: 134, value: 0 }]);
  });

  // The last byte of each value is the sum of the stray byte and the seven bytes before it.
  for (const [what, request, stream, expected] of [
    ['a reply', GAP_1, '00 02 01 64 06 00 00 00 6D DA', { ...PARSED, value: 0x6d }],
    ['a reply', GAP_1, '02 02 01 64 06 00 00 00 6F DC', { ...PARSED, value: 0x6f }],
    ['an instruction', command(134), '00 02 05 04 00 00 00 00 0B 16', command(5, 4, 0, 11)],
  ]) {
    it(`finds ${what} whose start passes the checksum behind a stray ${stream.slice(0, 2)}`, async () => {
      for (const sizes of [[], [9]]) {
        const { channel, replies } = await afterSending(request);
        channel.receiveInPieces(bytes(stream), sizes);
        assert.deepEqual(replies.at(-1).stored ?? replies.at(-1), expected);
      }
    });
  }

  it('passes on a reply under another address', async () => {
    const { channel, replies } = await afterSending(GAP_1);
    channel.receive(bytes('02 07 64 06 00 00 03 E8 5E'));
    assert.deepEqual(replies, [{ ...PARSED, address: 7 }]);
  });

  describe('fuzzed', () => {
    const check = (property) => fc.assert(property, { seed: 4, numRuns: 500 });
    const pieces = fc.array(fc.nat(12));
    const replyWith = (value) => {
      const frame = bytes('02 01 64 06 00 00 00 00 00');
      frame.writeInt32BE(value, 4);
      frame[8] = frame.reduce((sum, byte) => sum + byte);
      return frame;
    };

    it('finds every reply however the stream is cut', () =>
      check(
        fc.asyncProperty(fc.array(fc.integer()), pieces, async (values, sizes) => {
          const { channel, replies } = await afterSending(GAP_1);
          channel.receiveInPieces(Buffer.concat(values.map(replyWith)), sizes);
          assert.deepEqual(
            replies,
            values.map((value) => ({ ...PARSED, value })),
          );
        }),
      ));

    it('takes no reply with one damaged byte', () =>
      check(
        fc.asyncProperty(fc.integer(), fc.nat(8), fc.nat(254), async (value, index, change) => {
          const { channel, replies } = await afterSending(GAP_1);
          const frame = replyWith(value);
          frame[index] ^= change + 1;
          channel.receive(frame);
          assert.deepEqual(replies, []);
        }),
      ));

    it('is in step again one reply after any noise', () =>
      check(
        fc.asyncProperty(
          fc.constantFrom(GAP_1, command(134), command(136, 0)),
          fc.uint8Array({ maxLength: 200, size: 'max' }),
          pieces,
          async (request, noise, sizes) => {
            const { channel, replies } = await afterSending(request);
            channel.receiveInPieces(Buffer.concat([noise, bytes(EVENT + EVENT)]), sizes);
            assert.deepEqual(replies.at(-1), { ...PARSED, status: 128, opcode: 138, value: 1 });
          },
        ),
      ));
  });
});
