import type { Lifetime } from '../async/lifetime';
import type { Axis, ReferenceOptions } from '../axis/axis';
import { jog } from '../axis/jog';
import type { MotionResult } from '../motor/motion';
import { outOfRange } from '../units/limits';
import type { Order } from './order';

/** Resolves when the motion is over. A rotation has no goal, so whatever ends it aborts it. */
export async function perform(
  axis: Axis,
  order: Order,
  owner: Lifetime,
  reference: () => ReferenceOptions,
): Promise<'done' | 'aborted'> {
  switch (order.is) {
    case 'absolute':
    case 'relative':
      return endOf(axis.move(order.target, { owner, mode: order.is, velocity: order.velocity }));
    case 'named':
      return endOf(axis.move(positionOf(axis, order.index), { owner, velocity: order.velocity }));
    case 'standstill':
      return endOf(axis.rotate(0, { owner, wait: true }));
    case 'reference':
      return endOf(axis.reference({ ...reference(), owner }));
    case 'turn':
      await jog(axis, order, owner);
      return 'aborted';
  }
}

async function endOf(motion: Promise<MotionResult>): Promise<'done' | 'aborted'> {
  return (await motion).outcome === 'done' ? 'done' : 'aborted';
}

function positionOf({ config: { positions } }: Axis, index: number): number {
  const named = positions[index - 1];
  if (named) return named.position;
  throw outOfRange(
    `The axis has ${positions.length} named positions, counted from 1, so none is number ${index}.`,
  );
}
