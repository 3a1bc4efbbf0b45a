import { type Command, command } from '../protocol/command';
import { encodeRequest, FRAME_BYTES } from '../protocol/frames';
import { Control, INSTRUCTIONS, VersionType } from '../protocol/instructions';
import { BAUD_RATES } from './rates';

/** The ways in which receivers differ when the rate is wrong. */
interface Receiver {
  /** Where in each bit it reads the line: near the middle, which may be just on an edge. */
  readonly phase: number;
  /** It keeps a byte that has no stop bit. */
  readonly keepsByte: boolean;
  /** After such a byte, it waits for a falling edge and not just for a low line. */
  readonly needsEdge: boolean;
}

const RECEIVERS: readonly Receiver[] = [0.45, 0.501, 0.55].flatMap((phase) =>
  [true, false].flatMap((keepsByte) =>
    [true, false].map((needsEdge) => ({ phase, keepsByte, needsEdge })),
  ),
);
const DATA_BITS = [0, 1, 2, 3, 4, 5, 6, 7];
const STOP_BIT = 9;
const CHECKSUM_PLACE = FRAME_BYTES - 1;
const COMMAND_OPCODES = new Set<number>(
  [...INSTRUCTIONS.map(({ opcode }) => opcode), ...Object.values(Control)].filter(
    (opcode) => opcode !== Control.version,
  ),
);
/** Zero, and then values with a mix of bits in every byte. */
const VALUES = Array.from({ length: 12 }, (_, index) => Math.imul(index, 0x9e3779b1));

/**
 * Asks for the version, in the frame that is least like a command at any other baud rate. The plain
 * one, sent to address 50 at 9600 baud, reads at 14400 as an MVP with a good checksum. The version
 * command does not use its value, so that is chosen to spoil such checksums. It cannot where a much
 * faster receiver makes a whole frame of the bytes before the value: see docs/finding.md.
 */
export function harmlessQuestion(address: number, baudRate: number): Command {
  // A much slower receiver gets too few bytes for a frame.
  const others = BAUD_RATES.filter((rate) => rate !== baudRate && rate > 0.8 * baudRate);
  let best = { question: command(Control.version, VersionType.binary), commands: Infinity };
  for (const value of VALUES) {
    const question = { ...best.question, value };
    const levels = levelsOf(encodeRequest(address, question));
    let commands = 0;
    for (const rate of others) {
      for (const receiver of RECEIVERS)
        commands += commandsHeard(levels, baudRate / rate, receiver);
    }
    if (commands < best.commands) best = { question, commands };
    if (commands === 0) break;
  }
  return best.question;
}

/** The line in each bit time, with start and stop bits, and idle for a while after them. */
function levelsOf(frame: Buffer): Uint8Array {
  const bits = [...frame].flatMap((byte) => [0, ...DATA_BITS.map((bit) => (byte >> bit) & 1), 1]);
  return Uint8Array.from([...bits, ...Array<number>(2 * STOP_BIT).fill(1)]);
}

/**
 * A module counts bytes from the last pause, so each nine of them are a frame to it.
 * @param bitTime The receiver's, in bit times of the sender, which are the unit of time here.
 */
function commandsHeard(levels: Uint8Array, bitTime: number, receiver: Receiver): number {
  const { phase, keepsByte, needsEdge } = receiver;
  let commands = 0;
  let place = 0;
  let sum = 0;
  let opcode = 0;
  for (let start = 0; start < levels.length;) {
    let time = start + phase * bitTime;
    if (levels[time | 0] === 0) {
      let byte = 0;
      for (let bit = 1; bit < STOP_BIT; bit++) {
        byte |= (levels[(time + bit * bitTime) | 0] ?? 1) << (bit - 1);
      }
      time += STOP_BIT * bitTime;
      if (keepsByte || levels[time | 0] === 1) {
        if (place === 1) opcode = byte;
        const isLast = place === CHECKSUM_PLACE;
        if (isLast && byte === (sum & 0xff) && COMMAND_OPCODES.has(opcode)) commands++;
        sum = isLast ? 0 : sum + byte;
        place = isLast ? 0 : place + 1;
      }
    }
    let next = time | 0;
    while (needsEdge && levels[next] === 0) next++;
    while (levels[next] === 1) next++;
    start = Math.max(time, next);
  }
  return commands;
}
