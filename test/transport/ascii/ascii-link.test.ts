import assert from 'node:assert/strict';
import fc from 'fast-check';
import { command } from '../../../src/lib/protocol/command';
import { AsciiLink } from '../../../src/lib/transport/ascii/ascii-link';
import { testClock } from '../../support/clock';
import { bytes } from '../../support/hex';
import { MODULE_1, recorder, scriptedChannel } from '../support/scripted-channel';

const raw = (text) => bytes(text).toString('latin1');
const ENTER = raw('01 8B 00 00 00 00 00 00 8C');
const ENTERED = raw('02 01 64 8B 00 00 00 00 F2');
const BAD_CHECKSUM = raw('02 01 01 00 00 00 00 00 04');
const GAP_1 = command(6, 1);
const MOVE = command(4, 0, 0, 2500);
const STOP = command(3);
const REPLY = { host: 2, address: 1, status: 100, opcode: undefined, value: -5000 };

describe('AsciiLink', () => {
  let clock, channel, link, heard;

  async function open() {
    [clock, channel, heard] = [testClock(), scriptedChannel(9600), recorder()];
    link = new AsciiLink(channel, clock);
    await link.open(heard);
  }

  /** Makes the other end answer each write that ends in a key with that key's value. */
  function answer(script) {
    channel.onWrite = (data) => {
      const key = Object.keys(script).find((end) => data.toString('latin1').endsWith(end));
      if (key) clock.after(1, () => channel.receive(script[key]));
    };
  }

  /** Sends, and gives all that is written within the shortest reply time-out. */
  async function send(request) {
    link.send(MODULE_1, request);
    await clock.advance(100);
    return channel.takeText();
  }

  async function firstContact(script = { [ENTER]: ENTERED }) {
    answer({ ...script, 'AMST 0\r': 'BA 100 0\r' });
    const written = await send(STOP);
    heard.replies.length = 0;
    return written;
  }

  async function close() {
    await clock.run(link.close());
    assert.deepEqual([channel.isOpen, clock.pendingTimers()], [false, 0]);
    return channel.takeText();
  }

  beforeEach(open);

  it('gets a stop through at the first try, whether or not command 139 is answered', async () => {
    assert.equal(await firstContact(), `${ENTER}\rAMST 0\r`);
    await open();
    assert.equal(await firstContact({}), `${ENTER}\rAMST 0\r`);
  });

  it('writes commands as in source, at once for a module that answers', async () => {
    await firstContact();
    const lines = [MOVE, command(128), command(129, 1), command(14, 255, 2, -1)].map((request) => {
      link.send(MODULE_1, request);
      channel.receive('BA 100 0\r');
      return channel.takeText();
    });
    assert.deepEqual(lines, ['AMVP ABS, 0, 2500\r', 'ASTOP\r', 'ARUN\r', 'ASIO 255, 2, -1\r']);
  });

  it('switches a module again after it has failed to answer', async () => {
    await firstContact();
    assert.equal(await send(GAP_1), 'AGAP 1, 0\r');
    assert.equal(await send(GAP_1), `${ENTER}\rAGAP 1, 0\r`);
  });

  it('repeats command 139 once if leftover bytes spoilt it', async () => {
    assert.equal(await firstContact({ [ENTER]: BAD_CHECKSUM }), `${ENTER}${ENTER}\rAMST 0\r`);
  });

  for (const waitMs of [0, 20]) {
    it(`drops a move that has waited ${waitMs} ms for the switch when a stop follows`, async () => {
      link.send(MODULE_1, MOVE);
      await clock.advance(waitMs);
      channel.takeText();
      assert.equal(await send(STOP), `${ENTER}\rAMST 0\r`);
    });

    it(`drops a move that has waited ${waitMs} ms for the switch when it is closed`, async () => {
      link.send(MODULE_1, MOVE);
      await clock.advance(waitMs);
      assert.doesNotMatch(await close(), /MVP/);
    });
  }

  it('lets no late reply answer a stop that has not gone out yet', async () => {
    link.send(MODULE_1, STOP);
    await clock.advance(20);
    channel.receive('BA 100 0\r');
    await clock.advance(80);
    assert.deepEqual(heard.replies, []);
  });

  for (const [kind, received] of Object.entries({
    'no echo': 'BA 100 -5000\r',
    'an echo': 'AGAP 1, 0\rBA 100 -5000\r',
    'an echo without address and CR': 'GAP 1, 0BA 100 -5000\r',
    'echoes from adapter and module, mixed': 'AAGGAAPP  11,,  00\r\rBA 100 -5000\r',
    'line feeds': 'AGAP 1, 0\r\nBA 100 -5000\r\n',
  })) {
    it(`reads a reply with ${kind}`, async () => {
      await firstContact();
      link.send(MODULE_1, GAP_1);
      channel.receive(received);
      assert.deepEqual(heard.replies, [REPLY]);
    });
  }

  it('ignores lines with an unknown status, a value too large or a stray character', async () => {
    await firstContact();
    channel.receive('BA 10 5\rBA 100 2147483648\rBA 100 5x0\rBA 100\rBA 100 5');
    assert.deepEqual(heard.replies, []);
  });

  it('refuses what has no line', () => {
    const codes = [136, 132, 134, 138, 129, 19, 99].map(
      (opcode) => link.refusal(MODULE_1, command(opcode))?.code,
    );
    assert.deepEqual(codes, Array(7).fill('TMCL_UNSUPPORTED'));
    assert.equal(link.refusal(MODULE_1, command(129, 1, 0, 5)).code, 'TMCL_UNSUPPORTED');
    assert.equal(link.refusal(MODULE_1, command(6, 1, 0, 5)).code, 'TMCL_UNSUPPORTED');
    assert.equal(link.refusal({ address: 27, replyId: 2 }, STOP).code, 'TMCL_INVALID_CONFIG');
    assert.equal(link.refusal({ address: 26, replyId: 2 }, STOP), undefined);
  });

  describe('on close', () => {
    it('returns a module that confirmed the switch to binary mode', async () => {
      await firstContact();
      assert.equal(await close(), 'ABIN\r');
    });

    it('returns any other to binary mode if that is how it starts', async () => {
      await firstContact({ 'AGGP 67, 0\r': 'BA 100 32\r' });
      assert.equal(await close(), 'AGGP 67, 0\rABIN\r');
      assert.deepEqual(heard.replies, []);
    });

    it('leaves a module that starts in ASCII mode', async () => {
      await firstContact({ 'AGGP 67, 0\r': 'BA 100 33\r' });
      assert.equal(await close(), 'AGGP 67, 0\r');
    });

    it('writes nothing once the line is lost', async () => {
      await firstContact();
      channel.lose();
      await link.close();
      assert.deepEqual([heard.losses.length, channel.takeText()], [1, '']);
    });

    it('finishes before it opens again', async () => {
      await firstContact();
      await clock.run(Promise.all([link.close(), link.open(heard)]));
      assert.equal(await firstContact(), `ABIN\r${ENTER}\rAMST 0\r`);
    });
  });

  it('finds every reply behind any noise, however the stream is cut (fuzzed)', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(fc.uint8Array({ maxLength: 200, size: 'max' }), fc.integer())),
        fc.array(fc.nat(30)),
        async (parts, sizes) => {
          await open();
          const stream = parts.flatMap(([noise, value]) => [
            noise,
            Buffer.from(`BA 100 ${value}\r`),
          ]);
          channel.receiveInPieces(Buffer.concat(stream), sizes);
          assert.deepEqual(
            heard.replies,
            parts.map(([, value]) => ({ ...REPLY, value })),
          );
        },
      ),
      { seed: 4, numRuns: 300 },
    ));
});
