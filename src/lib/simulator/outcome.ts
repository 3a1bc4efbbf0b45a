import type { Command } from '../protocol/command';
import { Status } from '../protocol/status';

/** What a command came to, before it is put into a frame. */
export interface Outcome {
  readonly status: number;
  /** What was read. A command that reads nothing has its own value echoed. */
  readonly value?: number;
  /** The special reply to command 134. */
  readonly stored?: Command;
  /** The special reply to command 136, type 0. */
  readonly text?: string;
}

export const DONE: Outcome = { status: Status.ok };
export const UNKNOWN_OPCODE = refused(Status.unknownOpcode);
export const BAD_TYPE = refused(Status.badType);
export const BAD_VALUE = refused(Status.badValue);

export function refused(status: number): Outcome {
  return { status, value: 0 };
}

/** `undefined` stands for a parameter or port that does not exist. */
export function reading(value: number | boolean | undefined): Outcome {
  return value === undefined ? BAD_TYPE : { status: Status.ok, value: Number(value) | 0 };
}
