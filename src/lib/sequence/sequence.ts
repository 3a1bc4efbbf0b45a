import type { Axis } from '../axis/axis';
import type { Clock } from '../async/clock';
import type { Unsubscribe } from '../async/signal';
import { TmclError, toError } from '../errors';
import type { CallOptions } from '../jobs/axis-parts';
import { outputPort } from '../models/ports';
import { takeTicket } from '../module/sequencer';
import type { Interruption } from '../motor/judge';
import { TakenOver } from '../motor/motion';
import { checkPoints } from './check-points';
import { Group } from './group';
import {
  checkAxes,
  checkSequenceOptions,
  type SequenceConfig,
  type SequenceOptions,
} from './options';
import { nameOf, pointName, type Points } from './points';
import { endOwedPulses, Pulser } from './pulse';
import { readPoints } from './read-points';

/** The position of one axis, or those of several by their names. */
export type Place = number | Record<string, number>;

export interface ReachedPoint {
  readonly position: Place;
  /** Within its round, from 0. */
  readonly index: number;
  readonly count: number;
  /** From 0. */
  readonly round: number;
  /** The cells of a table's row that belong to no axis. */
  readonly columns: Record<string, string>;
}

export type SequenceResult =
  | { readonly outcome: 'done'; readonly value: Place }
  | { readonly outcome: 'interrupted'; readonly reason: Interruption };

export interface RunOptions extends SequenceOptions, CallOptions {
  /** The points have passed their checks, and the axes are the run's. */
  readonly onStart?: (count: number) => void;
  /** Called at each point, after its pulse. If it gives a promise, the run waits for that. */
  readonly onPoint?: (point: ReachedPoint) => unknown;
}

/**
 * Takes axes through points: a list, one point, a grid or CSV. However it ends, the stops and the
 * end of a pulse have been delivered or have failed by the time that this settles.
 */
export async function runSequence(
  axes: readonly Axis[],
  given: unknown,
  options: RunOptions = {},
): Promise<SequenceResult> {
  const { ticket = takeTicket(), owner } = options;
  const config = checkSequenceOptions(options);
  const first = checkAxes(axes);
  const points = readPoints(given, axes);
  return new Run(new Group(axes, ticket, owner), first, points, config, options).outcome();
}

class Run {
  private readonly clock: Clock;
  private pulser: Pulser | undefined;
  private pulseEnded: Promise<void> | undefined;

  constructor(
    private readonly group: Group,
    private readonly first: Axis,
    private readonly points: Points,
    private readonly config: SequenceConfig,
    private readonly caller: RunOptions,
  ) {
    this.clock = first.module.clock;
    group.life.onEnd(() => {
      this.pulseEnded = this.pulser?.end().catch((error: unknown) => {
        first.warn(`The pulse output may still be on. ${toError(error).message}`);
      });
    });
  }

  async outcome(): Promise<SequenceResult> {
    const { group } = this;
    try {
      await this.prepare();
      await this.travel();
      group.life.end();
      return { outcome: 'done', value: this.place() };
    } catch (error) {
      group.life.end(toError(error));
      const [cause] = await Promise.all([group.cause(), group.stopped, this.pulseEnded]);
      if (cause instanceof TakenOver) return { outcome: 'interrupted', reason: cause.reason };
      throw toError(cause);
    }
  }

  /** A run that is refused here has disturbed nothing. */
  private async prepare(): Promise<void> {
    const { group, points, config } = this;
    const { module } = this.first;
    group.life.throwIfEnded();
    endOwedPulses(module);
    await group.life.outlives(Promise.all(group.axes.map((axis) => axis.ready())));
    checkPoints(points, group.axes, config.repeat !== 1);
    if (config.output !== undefined)
      this.pulser = new Pulser(module, outputPort(module.model, config.output));
    await group.gather();
    this.caller.onStart?.(points.count);
  }

  /** Nothing may be awaited between the look at `isPaused` and the step that it guards. */
  private async travel(): Promise<void> {
    const { group, points } = this;
    const { together, settleMs, repeat } = this.config;
    for (let round = 0; repeat === 0 || round < repeat; round++) {
      for (let index = 0; index < points.count; index++) {
        const targets = group.axes.map((_, place) => points.target(index, place));
        while (group.isPaused) await this.pauseChange();
        await group.moveTo(targets, together);
        if (settleMs > 0) await this.sleep(settleMs);
        await this.firePulse();
        await this.report(index, round);
      }
    }
    group.life.throwIfEnded();
  }

  private async firePulse(): Promise<void> {
    const { group, pulser, config } = this;
    while (group.isPaused) await this.pauseChange();
    await pulser?.pulse(group.life, () => this.sleep(config.pulseMs));
  }

  private async report(index: number, round: number): Promise<void> {
    const { group, points, clock } = this;
    const { advanceTimeoutMs } = this.config;
    group.life.throwIfEnded();
    const columns = points.columns?.(index) ?? {};
    const point = { position: this.place(), index, count: points.count, round, columns };
    const answer = this.caller.onPoint?.(point);
    if (!(answer instanceof Promise)) return;
    const giveUp = (): void => {
      if (group.isPaused) return;
      const text = `${pointName(index)} was not answered within ${advanceTimeoutMs / 1000} s, so the run has ended. Check that its message comes back, or allow more time.`;
      group.life.end(new TmclError('TMCL_MOTION_TIMEOUT', text));
    };
    let timer = clock.after(advanceTimeoutMs, giveUp);
    const unsubscribe = group.pauseChanged.on(() => {
      timer.cancel();
      timer = clock.after(advanceTimeoutMs, giveUp);
    });
    await group.life.outlives(answer).finally(() => {
      unsubscribe();
      timer.cancel();
    });
  }

  private place(): Place {
    const { axes, positions } = this.group;
    if (axes.length === 1) return positions[0] ?? NaN;
    return Object.fromEntries(axes.map((axis, place) => [nameOf(axis), positions[place] ?? NaN]));
  }

  private sleep(durationMs: number): Promise<void> {
    return this.waitFor((wake) => {
      const timer = this.clock.after(durationMs, wake);
      return () => timer.cancel();
    });
  }

  private pauseChange(): Promise<void> {
    return this.waitFor((wake) => this.group.pauseChanged.on(wake));
  }

  /** Fails as soon as the group ends. */
  private waitFor(subscribe: (wake: () => void) => Unsubscribe): Promise<void> {
    let unsubscribe: Unsubscribe | undefined;
    const event = new Promise<void>((resolve) => (unsubscribe = subscribe(resolve)));
    return this.group.life.outlives(event).finally(unsubscribe);
  }
}
