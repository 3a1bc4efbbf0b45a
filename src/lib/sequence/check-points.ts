import type { Axis } from '../axis/axis';
import { requireReference } from '../jobs/axis-parts';
import { roundEvenly } from '../numbers';
import { outOfRange } from '../units/limits';
import { located, pointName, type Points } from './points';

/**
 * What only a module that is set up can tell: whether each axis may move, and can reach each point
 * from the one before.
 * @param repeats The first point also follows the last.
 */
export function checkPoints(points: Points, axes: readonly Axis[], repeats: boolean): void {
  for (const [place, axis] of axes.entries()) {
    let from = axis.motor.observer.last?.position;
    let first: number | undefined;
    const check = (index: number): void => {
      const position = points.target(index, place);
      if (position === undefined) return;
      try {
        if (first === undefined) checkMotion(axis);
        first ??= index;
        const to = axis.scale.toMicrosteps(position);
        if (!axis.config.period) checkWay(axis, from ?? to, to);
        from = to;
      } catch (error) {
        throw located(error, pointName(index, points.line?.(index)), axis);
      }
    };
    for (let index = 0; index < points.count; index++) check(index);
    if (repeats && first !== undefined) check(first);
  }
}

function checkMotion(axis: Axis): void {
  requireReference(axis);
  axis.speeds.fromRest({}, { hasTarget: true });
}

/** In microsteps. */
function checkWay({ limits, scale, config }: Axis, from: number, to: number): void {
  limits.checkSpan(from, limits.counterValue(to));
  const backlash = scale.toMicrosteps(config.backlash);
  if (roundEvenly(to - from) * backlash >= 0 || limits.isWithin(to - backlash)) return;
  throw outOfRange(
    `To take up its backlash, the axis would have to go by way of ${limits.describe(to - backlash)}, which is beyond its soft limits.`,
  );
}
