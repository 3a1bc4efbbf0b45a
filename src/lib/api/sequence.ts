import { Lifetime } from '../async/lifetime';
import type { Axis } from '../axis/axis';
import type { SequenceOptions as RunSettings } from '../sequence/options';
import { type ReachedPoint, runSequence as run, type SequenceResult } from '../sequence/sequence';
import { type Abortable, ownerOf } from './abort';
import { checkOptions, invalidArgument } from './arguments';
import { axisBehind } from './axis';
import type { TmclAxis } from './tmcl-axis';

/** A position, or its name. */
type Position = number | string;
/** For one axis its position. For several, a list in their order or an object by their names. */
type Point = Position | readonly (Position | undefined)[] | Readonly<Record<string, Position>>;

interface Grid {
  readonly grid: Readonly<Record<string, Readonly<Record<'from' | 'to' | 'step', number>>>>;
}

/** A list, one point by axis name, a grid, or CSV as text or bytes. */
export type Points =
  readonly Point[] | Readonly<Record<string, Position>> | Grid | string | Uint8Array;

export interface SequenceOptions extends RunSettings, Abortable {
  /** Called at rest on each point. The run waits for its promise, and fails with its error. */
  readonly onPoint?: (point: ReachedPoint) => unknown;
}

/** Takes axes of any buses through points, and holds them from start to end. */
export async function runSequence(
  axes: readonly TmclAxis[],
  points: Points,
  options?: SequenceOptions,
): Promise<SequenceResult> {
  const { onPoint, ...settings } = checkOptions(options);
  const call = new Lifetime();
  try {
    return await run(axesBehind(axes), points, {
      ...settings,
      owner: ownerOf(settings, call),
      // The run waits only for a native promise, and a database may give one of its own kind.
      onPoint: onPoint && ((point) => Promise.resolve(onPoint(point))),
    });
  } finally {
    call.end();
  }
}

function axesBehind(given: unknown): Axis[] {
  if (!Array.isArray(given)) throw invalidArgument('first argument', 'a list of axes', given);
  return Array.from(given, (entry: unknown, index) => {
    const axis = axisBehind(entry);
    if (!axis) throw invalidArgument(`axis at index ${index}`, 'one from bus.axis()', entry);
    return axis;
  });
}
