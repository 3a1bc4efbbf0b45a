import { rejectionStatus } from '../arbiter/failures';
import { type Command, command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { Bank } from '../protocol/parameter-numbers';
import { Status } from '../protocol/status';

const ABSENT: readonly unknown[] = [
  Status.unknownOpcode,
  Status.badType,
  Status.badValue,
  Status.notAvailable,
];

export function getGlobal(parameter: number): Command {
  return command(Op.GGP, parameter, Bank.settings);
}

export function setGlobal(parameter: number, value: number): Command {
  return command(Op.SGP, parameter, Bank.settings, value);
}

/** Undefined where the firmware says that it has no such thing. */
export async function ifPresent<T>(reading: Promise<T>): Promise<T | undefined> {
  try {
    return await reading;
  } catch (error) {
    if (ABSENT.includes(rejectionStatus(error))) return undefined;
    throw error;
  }
}
