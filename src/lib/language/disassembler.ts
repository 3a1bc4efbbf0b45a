import type { Command } from '../protocol/command';
import { instructionByOpcode, Op } from '../protocol/instructions';
import { formatCommand } from '../protocol/mnemonic';
import { NO_STOP } from './source-reader';

const LABEL_WIDTH = 10;

const label = (address: number): string => `Lbl${address}`;

/** Source that assembles to the very same commands. Labels are named as the TMCL-IDE names them. */
export function disassemble(commands: readonly Command[]): string {
  const jumpsInside = ({ opcode, value }: Command): boolean =>
    instructionByOpcode(opcode)?.value === 'address' && value >= 0 && value < commands.length;
  const targets = new Set(commands.filter(jumpsInside).map(({ value }) => value));

  const lines = commands.map((command, address) => {
    const text = formatCommand(command);
    // An address is always the last operand.
    const code = jumpsInside(command) ? text.replace(/\d+$/, label(command.value)) : text;
    if (!targets.has(address)) return ' '.repeat(LABEL_WIDTH) + code;
    return (address > 0 ? '\n' : '') + `${label(address)}: `.padEnd(LABEL_WIDTH) + code;
  });
  if (commands.at(-1)?.opcode !== Op.STOP) {
    lines.push(`${NO_STOP} // This program does not end in STOP, so none is added.`);
  }
  return `${lines.join('\n')}\n`;
}
