import assert from 'node:assert/strict';
import { harmlessQuestion } from '../../src/lib/diagnosis/question';

/** Global parameter 65 of the TMCM-1140. */
const RATES = [
  9600, 14400, 19200, 28800, 38400, 57600, 76800, 115200, 230400, 250000, 500000, 1000000,
];

const sum = (bytes) => bytes.reduce((a, b) => a + b) & 0xff;

function frameOf(address, { opcode, type, motor, value }) {
  const head = [address, opcode, type, motor, ...[24, 16, 8, 0].map((at) => (value >> at) & 0xff)];
  return [...head, sum(head)];
}

/** A receiver that ticks 16 times a bit, and takes the majority of the three ticks in the middle. */
function overheard(line, sentRate, ownRate) {
  const ticksPerSentBit = (16 * ownRate) / sentRate;
  const level = (tick) => line[Math.floor((tick + 0.5) / ticksPerSentBit)] ?? 1;
  const bit = (tick) => (level(tick + 7) + level(tick + 8) + level(tick + 9)) >> 1;
  const bytes = [];
  let busyUntil = 0;
  for (let sent = 0; sent < line.length; sent++) {
    // Only a falling edge starts a byte.
    const tick = Math.ceil(sent * ticksPerSentBit - 0.5);
    if (line[sent] === 1 || line[sent - 1] === 0 || tick < busyUntil || bit(tick) === 1) continue;
    let byte = 0;
    for (let place = 0; place < 8; place++) byte |= bit(tick + 16 * (place + 1)) << place;
    bytes.push(byte);
    busyUntil = tick + 16 * 9 + 9;
  }
  return bytes;
}

/** Instructions and control commands, apart from the version. */
const isCommand = (opcode) =>
  (opcode >= 1 && opcode <= 57) ||
  [80, 81, 255].includes(opcode) ||
  (opcode >= 128 && opcode <= 139 && opcode !== 136);

/** The commands with a good checksum that modules at other rates get from this frame. */
function misheardAs(frame, sentRate) {
  const line = frame.flatMap((byte) => [
    0,
    ...[0, 1, 2, 3, 4, 5, 6, 7].map((at) => (byte >> at) & 1),
    1,
  ]);
  return RATES.filter((rate) => 2 * rate > sentRate && rate !== sentRate).flatMap((rate) => {
    const [bytes, commands] = [overheard(line, sentRate, rate), []];
    while (bytes.length >= 9) {
      const heard = bytes.splice(0, 9);
      if (sum(heard.slice(0, 8)) === heard[8] && isCommand(heard[1]))
        commands.push(`${heard[1]} to ${heard[0]}`);
    }
    return commands;
  });
}

describe('the question of a search', () => {
  it('would be a command at another baud rate, if it were the plain one', () => {
    const plain = { opcode: 136, type: 1, motor: 0, value: 0 };
    assert.ok(misheardAs(frameOf(50, plain), 9600).includes('4 to 196'));
  });

  it('asks for the version, and neither moves nor sets anything at another baud rate', function () {
    this.timeout(60_000);
    const misheard = new Set();
    for (const rate of RATES) {
      for (let address = 0; address <= 255; address++) {
        const question = harmlessQuestion(address, rate);
        assert.deepEqual([question.opcode, question.type], [136, 1]);
        for (const heard of misheardAs(frameOf(address, question), rate)) misheard.add(heard);
      }
    }
    // 128 stops a program. These two are made of the bytes before the value, so none can spoil them.
    assert.deepEqual([...misheard].sort(), ['128 to 0', '128 to 128']);
  });
});
