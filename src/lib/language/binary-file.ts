import { TmclError } from '../errors';
import type { Command } from '../protocol/command';
import { checksum, decodeCommand, encodeRequest } from '../protocol/frames';
import { Limit } from './limits';

/** The TMCL-IDE's file has no header: for each instruction its seven bytes, then their sum. */
const RECORD_BYTES = 8;
const TAB = 9;

const MAX_BINARY_BYTES = Limit.instructions * RECORD_BYTES;

function formatProblem(bytes: Uint8Array): string | undefined {
  if (bytes.length === 0) return 'it is empty';
  if (bytes.length > MAX_BINARY_BYTES) return `it has over ${Limit.instructions} instructions`;
  if (bytes.length % RECORD_BYTES !== 0) {
    return `its ${bytes.length} bytes are not a multiple of ${RECORD_BYTES}`;
  }
  for (let offset = 0; offset < bytes.length; offset += RECORD_BYTES) {
    if (checksum(bytes, offset, RECORD_BYTES - 1) !== bytes[offset + RECORD_BYTES - 1]) {
      return `the instruction at address ${offset / RECORD_BYTES} has a wrong checksum`;
    }
  }
  return undefined;
}

export function encodeProgram(commands: readonly Command[]): Buffer {
  // A request to address 0 has the record's checksum.
  return Buffer.concat(commands.map((command) => encodeRequest(0, command).subarray(1)));
}

export function decodeProgram(bytes: Uint8Array): Command[] {
  const problem = formatProblem(bytes);
  if (problem) throw new TmclError('TMCL_INVALID_INPUT', `Not a TMCL binary: ${problem}`);
  const buffer = Buffer.from(bytes);
  return Array.from({ length: bytes.length / RECORD_BYTES }, (_, address) =>
    decodeCommand(buffer, address * RECORD_BYTES),
  );
}

/** Tells an intact binary from source, even from a short text whose sum happens to fit. */
export function isProgramBinary(bytes: Uint8Array): boolean {
  return formatProblem(bytes) === undefined && bytes.some((byte) => byte < TAB);
}
