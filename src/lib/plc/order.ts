import { MOST_PERCENT } from '../axis/control';
import { TmclError } from '../errors';
import { outOfRange } from '../units/limits';
import { type CommandImage, NAMED_MODE } from './image';

/** What an edge asks of the axis. A velocity that is left out is the axis's. */
export type Order =
  | { readonly is: 'absolute' | 'relative'; readonly target: number; readonly velocity?: number }
  | { readonly is: 'named'; readonly index: number; readonly velocity?: number }
  | { readonly is: 'turn'; readonly direction: 'positive' | 'negative'; readonly velocity?: number }
  | { readonly is: 'standstill' | 'reference' };

export type JogBit = 'jogPositive' | 'jogNegative';

export function orderOf(command: CommandImage): Order | TmclError {
  const { mode, target } = command;
  const velocity = speedOf(command);
  if (Number.isNaN(target) && [1, 2, NAMED_MODE].includes(mode))
    return new TmclError('TMCL_INVALID_INPUT', `The mode ${mode} needs a target.`);
  switch (mode) {
    case 1:
      return { is: 'absolute', target, velocity };
    case 2:
      return { is: 'relative', target, velocity };
    case 3:
      if (velocity === undefined) return { is: 'standstill' };
      return { is: 'turn', direction: command.velocity > 0 ? 'positive' : 'negative', velocity };
    case 4:
      return { is: 'reference' };
    case NAMED_MODE:
      return { is: 'named', index: target, velocity };
    default:
      return new TmclError('TMCL_INVALID_INPUT', `The mode must be from 1 to 5, but is ${mode}.`);
  }
}

export function jogOf(bit: JogBit, command: CommandImage): Order {
  const direction = bit === 'jogPositive' ? 'positive' : 'negative';
  return { is: 'turn', direction, velocity: speedOf(command) };
}

export function percentOf({ override }: CommandImage): number | TmclError {
  if (override === 0) return 100;
  if (override >= 1 && override <= MOST_PERCENT) return override;
  return outOfRange(
    `The override must be from 1 to ${MOST_PERCENT} %, or 0 for 100 %, but is ${override}.`,
  );
}

function speedOf({ velocity }: CommandImage): number | undefined {
  return Math.abs(velocity) || undefined;
}
