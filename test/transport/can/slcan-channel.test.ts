import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Bus } from '../../../src/lib/bus';
import { SimulatedLine } from '../../../src/lib/simulator/line/line';
import { CanLink } from '../../../src/lib/transport/can/can-link';
import { slcanChannel } from '../../../src/lib/transport/can/slcan-channel';
import { slcanStick } from '../../conformance/support/adapters';
import { testClock } from '../../support/clock';
import { bytes } from '../../support/hex';
import { recorder, scriptedChannel } from '../support/scripted-channel';

const REQUEST = { id: 1, data: bytes('06 01 00 00 00 00 00') };
const REPLY = { id: 2, data: bytes('01 64 06 00 00 03 E8') };
const REPLY_LINE = 't0027016406000003E8';

function stick(bitRate = 1_000_000) {
  const [clock, serial, heard] = [testClock(), scriptedChannel(115_200), recorder()];
  // As a CANable does, which acknowledges nothing else.
  serial.onWrite = (line) => line.includes('V') && serial.receive('b158aa7 canable-fw');
  return { clock, serial, heard, channel: slcanChannel(serial, bitRate, clock) };
}

async function openStick(bitRate) {
  const parts = stick(bitRate);
  await parts.clock.run(parts.channel.open(parts.heard));
  return { ...parts, setUp: parts.serial.takeText() };
}

describe('slcan', () => {
  it('sets up a stick that acknowledges nothing, and closes it at the end', async () => {
    const { clock, serial, channel, setUp } = await openStick(250_000);
    assert.equal(setUp, '\rV\rC\rS5\rO\r');
    channel.write(REQUEST);
    await clock.run(channel.close());
    assert.equal(serial.takeText(), 't001706010000000000\rC\r');
    assert.deepEqual([serial.isOpen, clock.pendingTimers()], [false, 0]);
  });

  it('reads frames among acknowledgements and BELLs, in either case and with time stamps', async () => {
    const { serial, heard } = await openStick();
    serial.receive(`z\r\r\x07${REPLY_LINE}\r${REPLY_LINE.toLowerCase()}\r${REPLY_LINE}EA5F\r`);
    assert.deepEqual(heard.data, [REPLY, REPLY, REPLY]);
  });

  it('ignores remote, extended and CAN FD frames, and other lines', async () => {
    const { serial, heard } = await openStick();
    serial.receive('r0027\rT000000027016406000003E8\rd0027016406000003E8\rV1013\rt0029\r');
    assert.deepEqual(heard.data, []);
  });

  it('withdraws a frame when the whole bus stays silent', async () => {
    const { clock, serial, channel } = await openStick();
    channel.write(REQUEST);
    serial.receive('z\r');
    await clock.advance(99);
    assert.equal(serial.takeText(), 't001706010000000000\rC\rS8\rO\r');
  });

  it('leaves the stick open while anything answers', async () => {
    const { clock, serial, channel } = await openStick();
    channel.write(REQUEST);
    serial.receive(`${REPLY_LINE}\r`);
    await clock.advance(1000);
    assert.equal(serial.takeText(), 't001706010000000000\r');
  });

  it('releases the port when it is closed during the set-up', async () => {
    const { clock, serial, channel, heard } = stick();
    const opening = assert.rejects(channel.open(heard), { code: 'TMCL_CANCELLED' });
    await clock.advance(1);
    await channel.close();
    await clock.advance(1000);
    await opening;
    assert.deepEqual([serial.isOpen, serial.takeText()], [false, '\rV\r']);
  });

  it('reports an unplugged stick once, and sets it up again', async () => {
    const { clock, serial, channel, heard, setUp } = await openStick();
    serial.lose();
    await clock.advance(0);
    await clock.run(channel.open(heard));
    assert.deepEqual([heard.losses.length, serial.takeText(), serial.isOpen], [1, setUp, true]);
  });

  describe('with a module behind the stick', () => {
    /** `pass` may spoil what the host says to the stick, and `answers` what it hears. */
    function behind(kind, pass, answers = () => true) {
      const { clock, serial, channel } = stick();
      const line = new SimulatedLine({ clock });
      const module = line.add(1);
      const far = slcanStick(kind)(line, (said) => answers(`${said}`) && serial.receive(said));
      serial.onWrite = (said) => far.hear(Buffer.from(pass(`${said}`, clock.nowMs())));
      const axis = new Bus({ link: new CanLink(channel), clock }).axis();
      return { clock, module, axis, move: () => clock.run(axis.move(100)) };
    }
    const bootingFor = (bootMs) => (said, nowMs) => (nowMs < bootMs ? '' : said);

    for (const kind of ['Lawicel', 'CANable']) {
      it(`serves the first request through a ${kind} that boots for 1.5 s`, async () => {
        const { module, move } = behind(kind, bootingFor(1500));
        await move();
        assert.equal(module.state().position, 100);
      });

      it(`connects in the end through a ${kind} that boots for 5 s`, async () => {
        const { clock, module, move } = behind(kind, bootingFor(5000));
        await assert.rejects(move());
        await clock.advance(10_000);
        await move();
        assert.equal(module.state().position, 100);
      });
    }

    it('works with a stick that never says a word of its own', async () => {
      const isFrame = (said) => said.startsWith('t');
      const { module, move } = behind('CANable', (said) => said, isFrame);
      await move();
      assert.equal(module.state().position, 100);
    });

    it('sets the stick up again after one refusal', async () => {
      const { module, move } = behind('Lawicel', (said, nowMs) =>
        nowMs < 70 ? said.replace('S8', 'S9') : said,
      );
      await move();
      assert.equal(module.state().position, 100);
    });

    for (const [what, from, message] of [
      ['the bit rate', 'S8', /stick on the test line refuses to open .* bit rate/],
      ['to open', 'O', /stick on the test line refuses to open/],
      ['frames', 't', /stick on the test line refuses to send/],
    ]) {
      it(`names the stick when it refuses ${what}`, async () => {
        const { move } = behind('Lawicel', (said) => said.replace(from, '?'));
        await assert.rejects(move(), { code: 'TMCL_NOT_CONNECTED', message });
      });
    }
  });

  describe('fuzzed', () => {
    const check = (property) => fc.assert(property, { seed: 4, numRuns: 200 });
    const frames = fc.record({ id: fc.nat(0x7ff), data: fc.uint8Array({ maxLength: 8 }) });

    it('finds every frame behind any line of noise, however the stream is cut', () =>
      check(
        fc.asyncProperty(
          fc.uint8Array({ maxLength: 300, size: 'max' }),
          fc.array(frames),
          fc.array(fc.nat(30)),
          async (noise, generated, sizes) => {
            const { serial, heard } = await openStick();
            const sent = generated.map(({ id, data }) => ({ id, data: Buffer.from(data) }));
            const lines = sent.map(
              ({ id, data }) =>
                `\rt${id.toString(16).padStart(3, '0')}${data.length}${data.toString('hex')}\r`,
            );
            serial.receiveInPieces(Buffer.concat([noise, Buffer.from(lines.join(''))]), sizes);
            assert.deepEqual(heard.data, sent);
          },
        ),
      ));

    it('takes no line that has lost or gained a digit of data', () =>
      check(
        fc.asyncProperty(
          fc.integer({ min: 5, max: REPLY_LINE.length - 1 }),
          fc.constantFrom('', '00', 'F7'),
          async (index, digits) => {
            const { serial, heard } = await openStick();
            serial.receive(
              `${REPLY_LINE.slice(0, index)}${digits}${REPLY_LINE.slice(index + 1)}\r`,
            );
            assert.deepEqual(heard.data, []);
          },
        ),
      ));
  });
});
