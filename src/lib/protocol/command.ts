export const INT32_MIN = -(2 ** 31);
export const INT32_MAX = 2 ** 31 - 1;

/** One TMCL instruction, as it is sent or stored. */
export interface Command {
  readonly opcode: number;
  readonly type: number;
  /** Motor number, or the bank of a global parameter or port. */
  readonly motor: number;
  /** Signed 32 bit. */
  readonly value: number;
}

export interface Reply {
  /** The host address on a serial line, the reply id on CAN. */
  readonly host: number;
  /** The module's address. On CAN only its low 8 bits; absent in special replies. */
  readonly address: number | undefined;
  readonly status: number;
  /** Absent in ASCII mode, where replies do not name it. */
  readonly opcode: number | undefined;
  readonly value: number;
  /** The special reply to command 134. */
  readonly stored?: Command;
  /** The special reply to command 136, type 0. */
  readonly text?: string;
}

export function command(opcode: number, type = 0, motor = 0, value = 0): Command {
  return { opcode, type, motor, value };
}

export function sameCommand(a: Command, b: Command): boolean {
  return a.opcode === b.opcode && a.type === b.type && a.motor === b.motor && a.value === b.value;
}

/** Identifies what a command addresses, whatever its value. */
export function commandKey({ opcode, type, motor }: Command): number {
  return (opcode << 16) | (type << 8) | motor;
}

export function isInt32(value: number): boolean {
  return Number.isInteger(value) && value >= INT32_MIN && value <= INT32_MAX;
}
