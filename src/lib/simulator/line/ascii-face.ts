import { type Command, command, isInt32 } from '../../protocol/command';
import { Control, instructionByMnemonic, keywordsOf } from '../../protocol/instructions';
import { GP } from '../../protocol/parameter-numbers';
import { Status } from '../../protocol/status';
import { ECHO_BITS, type SimulatedModule } from '../module';

const CR = '\r';
const BACKSPACE = '\b';
const LONGEST_LINE = 80;
const FIELDS = ['type', 'motor', 'value'] as const;
const PROGRAM_WORDS = new Map([
  ['RUN', command(Control.runProgram, 1)],
  ['STOP', command(Control.stopProgram)],
]);

const letterOf = (address: number): string => String.fromCharCode(64 + address);

/** The command that a line stands for, or the status that refuses it. */
function parseLine(line: string): Command | number {
  const [, word = '', rest = ''] = /^([A-Z]+\d?)\s*(.*)$/.exec(line) ?? [];
  const instruction = instructionByMnemonic(word);
  if (!instruction?.ascii) return PROGRAM_WORDS.get(line) ?? Status.unknownOpcode;
  const operands = rest.split(',').map((operand) => operand.trim());
  const fields = { type: 0, motor: 0, value: 0 };
  for (const field of FIELDS) {
    const kind = instruction[field];
    if (!kind) continue;
    const text = operands.shift() ?? '';
    const number = /^-?\d+$/.test(text) ? Number(text) : keywordsOf(kind)?.indexOf(text);
    const fits =
      number !== undefined && (field === 'value' ? isInt32(number) : number >= 0 && number <= 255);
    if (!fits) return field === 'type' ? Status.badType : Status.badValue;
    fields[field] = number;
  }
  return { opcode: instruction.opcode, ...fields };
}

/** The ASCII interface of one module. */
export class AsciiFace {
  /** From its address letter on. */
  private line = '';

  constructor(private readonly module: SimulatedModule) {}

  /** Reads up to the end of one line, and gives the number of bytes that it took. */
  hear(bytes: Buffer, send: (bytes: Buffer) => void): number {
    const end = bytes.indexOf(CR);
    const text = bytes.toString('latin1', 0, end < 0 ? bytes.length : end + 1);
    // What does not begin like a line, such as a binary frame for a neighbour, is passed over.
    const typed = this.line === '' ? (/^\n*([A-Z][^]*)$/.exec(text)?.[1] ?? '') : text;
    const say = (words: string): void => send(Buffer.from(words, 'latin1'));
    const isAddressed = (this.line || typed).startsWith(letterOf(this.module.addresses.serial));
    if (isAddressed && this.echo === ECHO_BITS.character) say(typed);
    for (const character of typed) this.type(character);
    if (end >= 0) {
      const { line } = this;
      this.line = '';
      if (isAddressed && this.echo === ECHO_BITS.line) say(line + CR);
      if (isAddressed) this.serve(line.slice(1).trim(), say);
    }
    return text.length;
  }

  private get echo(): number {
    return this.module.setting(GP.asciiMode) & (ECHO_BITS.line | ECHO_BITS.none);
  }

  private type(character: string): void {
    if (character === BACKSPACE) this.line = this.line.slice(0, -1);
    else if (character !== CR && this.line.length < LONGEST_LINE) this.line += character;
  }

  private serve(line: string, say: (words: string) => void): void {
    const { module } = this;
    const { host, serial } = module.addresses;
    const answer = (status: number, value = 0): void => {
      say(`${letterOf(host)}${letterOf(serial)} ${status} ${value}${CR}`);
    };
    if (line === 'BIN') module.isAscii = false;
    const parsed = line === 'BIN' ? Status.ok : parseLine(line);
    if (typeof parsed === 'number') {
      answer(parsed);
      return;
    }
    module.receive(parsed, {
      heartbeat: GP.serialHeartbeat,
      reply: (_, { status, value }) => answer(status, value),
    });
  }
}
