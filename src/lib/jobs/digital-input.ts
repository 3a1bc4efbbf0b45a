import type { Round } from '../arbiter/poller';
import { TmclError } from '../errors';
import { inputPort } from '../models/ports';
import type { Motor } from '../motor/motor';
import { type Command, command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { ALL_PORTS, AP, PortBank } from '../protocol/parameter-numbers';
import { quote } from '../values/quote';

export const SWITCHES = ['leftSwitch', 'rightSwitch', 'homeSwitch'] as const;

/** A digital input or a switch. */
export interface DigitalInput {
  readonly name: string;
  read(motor: Motor, read: Round['read']): Promise<boolean>;
}

/** All digital inputs come in one frame, however many of them are watched. */
const READ_INPUTS: Command = command(Op.GIO, ALL_PORTS, PortBank.inputs);

/** By its name in any letter case. */
export function findDigitalInput(given: string): DigitalInput | undefined {
  const wanted = given.trim().toLowerCase();
  const name = SWITCHES.find((it) => it.toLowerCase() === wanted);
  if (name)
    return {
      name,
      read: async ({ number }, read) => (await read(command(Op.GAP, AP[name], number))) !== 0,
    };
  const index = Number(/^in_?(\d)$/.exec(wanted)?.[1]);
  return Number.isNaN(index) ? undefined : numberedInput(index);
}

export function numberedInput(index: number): DigitalInput {
  return {
    name: `IN${index}`,
    async read({ module }, read) {
      const port = inputPort(module.model, index);
      return (((await read(READ_INPUTS)) >> port) & 1) === 1;
    },
  };
}

export function digitalInput(
  given: unknown,
  code: 'TMCL_INVALID_INPUT' | 'TMCL_INVALID_CONFIG',
): DigitalInput {
  const input = typeof given === 'string' ? findDigitalInput(given) : undefined;
  if (input) return input;
  throw new TmclError(
    code,
    `The input to move until must be IN0.. or one of ${SWITCHES.join(', ')}, but is ${quote(given)}.`,
  );
}
