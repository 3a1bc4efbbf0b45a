import { Fifo } from '../async/fifo';
import type { Axis } from '../axis/axis';
import { TmclError } from '../errors';
import type { CallOptions } from '../jobs/axis-parts';
import type { Module } from '../module/module';
import { takeTicket, type Track } from '../module/sequencer';

/** Each may hold a megabyte of source, and take a minute on a slow line. */
const MOST_WAITING = 100;

const lines = new WeakMap<Module, { readonly track: Track; running: number }>();

export interface Turn {
  readonly ticket: number;
  /** Any stop on the module counts, since a program can move any of its motors. */
  refuseIfStopped(): void;
}

/**
 * Downloads, uploads and starts have a track of their own in the module's sequencer. Each acts on
 * what it has found in the memory, so none may come in between, while motions need not wait.
 */
export async function inProgramTurn<T>(
  axis: Axis,
  options: CallOptions,
  work: (turn: Turn) => Promise<T>,
): Promise<T> {
  const { module } = axis;
  const { ticket = takeTicket(), owner } = options;
  const line = lines.get(module) ?? { track: new Fifo(), running: 0 };
  lines.set(module, line);
  if (line.track.size + line.running >= MOST_WAITING) {
    const text = `${module.where} already has ${MOST_WAITING} program actions waiting. Send fewer.`;
    throw new TmclError('TMCL_QUEUE_FULL', text);
  }
  const refuseIfStopped = (): void => {
    if (ticket > module.memory.stoppedAt) return;
    throw new TmclError(
      'TMCL_CANCELLED',
      `${module.where}: a stop has overtaken the program's download or start.`,
    );
  };
  const on = { track: line.track, mayBegin: () => line.running === 0 };
  return axis.inTurn({ ticket, owner, on }, async (giveBack) => {
    line.running++;
    giveBack();
    try {
      return await work({ ticket, refuseIfStopped });
    } finally {
      line.running--;
      module.sequencer.wake();
    }
  });
}
