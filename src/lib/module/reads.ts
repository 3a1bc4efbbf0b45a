import { rejectionStatus, wentUnanswered } from '../arbiter/failures';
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

/** For a stop: calls back when it is owed no more, since the module has taken or refused it. */
export async function whenDelivered<T>(stop: Promise<T>, onSettled: () => void): Promise<T> {
  try {
    const result = await stop;
    onSettled();
    return result;
  } catch (error) {
    if (!wentUnanswered(error)) onSettled();
    throw error;
  }
}
