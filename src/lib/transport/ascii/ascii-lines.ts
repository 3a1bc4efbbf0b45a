import { command, type Command, isInt32, type Reply, sameCommand } from '../../protocol/command';
import { Control, instructionByOpcode } from '../../protocol/instructions';
import { formatCommand } from '../../protocol/mnemonic';
import { isKnownStatus } from '../../protocol/status';

/** Addresses are letters: A is 1. */
export const LAST_ADDRESS = 26;
const LETTER_OFFSET = 64;
const RUN_FROM_START = command(Control.runProgram, 1, 0, 0);
/** Whatever precedes it is an echo or noise. An echo alone never fits: its numbers have commas. */
const REPLY = /([A-Z])([A-Z]) (\d{1,3}) (-?\d{1,10}) ?$/;

/** A command as the ASCII interface takes it, if it does. */
export function asciiText(command: Command): string | undefined {
  if (command.opcode === Control.stopProgram) return 'STOP';
  if (sameCommand(command, RUN_FROM_START)) return 'RUN';
  const instruction = instructionByOpcode(command.opcode);
  if (!instruction?.ascii) return undefined;
  const text = formatCommand(command);
  return text.startsWith(instruction.mnemonic) ? text : undefined;
}

export function requestLine(address: number, text: string): string {
  return `${String.fromCharCode(LETTER_OFFSET + address)}${text}\r`;
}

export function parseReplyLine(line: string): (Reply & { address: number }) | undefined {
  const [, host, address, statusDigits, valueDigits] = REPLY.exec(line) ?? [];
  const [status, value] = [Number(statusDigits), Number(valueDigits)];
  if (!host || !address || !isKnownStatus(status) || !isInt32(value)) return undefined;
  return { host: addressOf(host), address: addressOf(address), status, opcode: undefined, value };
}

function addressOf(letter: string): number {
  return letter.charCodeAt(0) - LETTER_OFFSET;
}
