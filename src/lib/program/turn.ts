import { TmclError } from '../errors';
import type { Axis, MotionOptions } from '../motion/axis';
import type { Module } from '../motion/module';
import { ignore } from '../async/single-flight';

/** Each may hold a megabyte of source, and take a minute on a slow line. */
const MOST_WAITING = 100;

const queues = new WeakMap<Module, { last: Promise<void>; length: number }>();

export interface Turn {
  /** Any stop on the module counts, since a program can move any of its motors. */
  refuseIfStopped(): void;
}

/**
 * Downloads, uploads and starts take turns on a module: each acts on what it has found in the
 * memory, so none may come in between. Stops never wait here.
 */
export function inProgramTurn<T>(
  axis: Axis,
  { owner, stopCount = axis.stopCount }: MotionOptions,
  work: (turn: Turn) => Promise<T>,
): Promise<T> {
  const { module } = axis;
  const queue = queues.get(module) ?? { last: Promise.resolve(), length: 0 };
  queues.set(module, queue);
  if (queue.length >= MOST_WAITING) {
    const text = `${module.where} already has ${MOST_WAITING} program actions waiting. Send fewer.`;
    return Promise.reject(new TmclError('TMCL_QUEUE_FULL', text));
  }
  const { stops } = module.commandOrder;
  const refuseIfStopped = (): void => {
    if (stopCount === axis.stopCount && stops === module.commandOrder.stops) return;
    throw new TmclError(
      'TMCL_CANCELLED',
      `${module.where}: a stop has overtaken the program's download or start.`,
    );
  };
  const result = queue.last.then(() => {
    for (const lifetime of [axis.life, owner]) lifetime?.throwIfEnded();
    return work({ refuseIfStopped });
  });
  queue.length++;
  queue.last = result.then(ignore, ignore).finally(() => queue.length--);
  return result;
}
