import type { Command } from './command';
import { instructionByOpcode, keywordsOf } from './instructions';

const FIELDS = ['type', 'motor', 'value'] as const;

/**
 * A command as it is written in source, such as `MVP ABS, 0, 90000`. One that no mnemonic can
 * express in full comes out as `opcode type, motor, value`.
 */
export function formatCommand(command: Command): string {
  const instruction = instructionByOpcode(command.opcode);
  if (!instruction || FIELDS.some((field) => !instruction[field] && command[field] !== 0)) {
    return `${command.opcode} ${command.type}, ${command.motor}, ${command.value}`;
  }
  const operands = FIELDS.flatMap((field) => {
    const operand = instruction[field];
    return operand ? [keywordsOf(operand)?.[command[field]] ?? String(command[field])] : [];
  });
  return `${instruction.mnemonic} ${operands.join(', ')}`.trimEnd();
}
