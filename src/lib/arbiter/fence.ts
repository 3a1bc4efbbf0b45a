import { type Command, command, type Reply } from '../protocol/command';
import { Control, Op, VersionType } from '../protocol/instructions';
import { Bank, GP } from '../protocol/parameter-numbers';
import { Status } from '../protocol/status';

/**
 * A fence is a harmless request whose reply cannot be taken for another. A module answers in
 * order, so once that reply is in, every earlier one has come or never will.
 */
export interface FenceStep {
  readonly command: Command;
  isAnsweredBy(reply: Reply): boolean;
}

function byOpcode(harmless: Command): FenceStep {
  return { command: harmless, isAnsweredBy: ({ opcode }) => opcode === harmless.opcode };
}

function byValue(parameter: number, field: 'address' | 'host'): FenceStep {
  return {
    command: command(Op.GGP, parameter, Bank.settings),
    isAnsweredBy: (reply) => reply.status === Status.ok && reply.value === reply[field],
  };
}

export const VERSION = command(Control.version, VersionType.binary);

/** Control commands, which are not stored in download mode. A refusal answers them as well. */
export const CONTROL_FENCES = [byOpcode(VERSION), byOpcode(command(Control.programStatus))];
export const ALL_FENCES = [
  ...CONTROL_FENCES,
  byOpcode(command(Op.GGP, GP.serialAddress, Bank.settings)),
];

/**
 * An ASCII reply names no opcode, but it does name both addresses, so reading those has a known
 * answer. A late reply may happen to look like one of these two steps; it cannot look like both.
 */
export const ADDRESS_STEP = byValue(GP.serialAddress, 'address');
export const HOST_STEP = byValue(GP.serialHostAddress, 'host');
