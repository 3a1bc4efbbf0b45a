import type { Command, Reply } from './command';

/** A serial frame: no start mark, no end mark and no sequence number. */
export const FRAME_BYTES = 9;
export const DEFAULT_ADDRESS = 1;
/** Also the default CAN reply id. */
export const DEFAULT_HOST_ADDRESS = 2;
/** CAN ids have 11 bits. */
export const LAST_CAN_ID = 0x7ff;

/** A reply with every field, as all but the ASCII interface and commands 134 and 136 give it. */
export type StandardReply = Reply & { readonly address: number; readonly opcode: number };

/** The low byte of the sum of `length` bytes. */
export function checksum(bytes: Uint8Array, offset = 0, length = FRAME_BYTES - 1): number {
  let sum = 0;
  for (let index = offset; index < offset + length; index++) sum += bytes[index] ?? 0;
  return sum & 0xff;
}

export function hasValidChecksum(bytes: Buffer, offset = 0): boolean {
  return checksum(bytes, offset) === bytes[offset + FRAME_BYTES - 1];
}

function encodeFrame(a: number, b: number, c: number, d: number, value: number): Buffer {
  // The checked writes throw on a field that does not fit, where an assignment would wrap it.
  const frame = Buffer.allocUnsafe(FRAME_BYTES);
  frame.writeUInt8(a, 0);
  frame.writeUInt8(b, 1);
  frame.writeUInt8(c, 2);
  frame.writeUInt8(d, 3);
  frame.writeInt32BE(value, 4);
  frame.writeUInt8(checksum(frame), 8);
  return frame;
}

export function encodeRequest(address: number, { opcode, type, motor, value }: Command): Buffer {
  return encodeFrame(address, opcode, type, motor, value);
}

export function encodeReply({ host, address, status, opcode, value }: StandardReply): Buffer {
  return encodeFrame(host, address, status, opcode, value);
}

/** Reads the seven bytes of a command: bytes 1..7 of a serial frame, or the data of a CAN frame. */
export function decodeCommand(bytes: Buffer, offset = 0): Command {
  return {
    opcode: bytes.readUInt8(offset),
    type: bytes.readUInt8(offset + 1),
    motor: bytes.readUInt8(offset + 2),
    value: bytes.readInt32BE(offset + 3),
  };
}

/** Reads the seven bytes of a reply: bytes 1..7 of a serial frame, or the data of a CAN frame. */
export function decodeReply(host: number, bytes: Buffer, offset = 0): StandardReply {
  return {
    host,
    address: bytes.readUInt8(offset),
    status: bytes.readUInt8(offset + 1),
    opcode: bytes.readUInt8(offset + 2),
    value: bytes.readInt32BE(offset + 3),
  };
}
