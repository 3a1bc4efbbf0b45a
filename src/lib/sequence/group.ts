import type { Axis } from '../axis/axis';
import { Lifetime } from '../async/lifetime';
import { Signal } from '../async/signal';
import { toError } from '../errors';
import { stallFault } from '../motor/faults';
import type { Interruption } from '../motor/judge';
import { comeToRest } from '../motor/leg';
import { type Disturbance, type MotionResult, TakenOver } from '../motor/motion';
import type { Motor } from '../motor/motor';
import { Gate } from './gate';
import { velocitiesTogether } from './together';
import { watchRest } from './watch-rest';

/** Every move of a group has a ticket of its own, but counts as old as the group against others. */
const TICKETS = new WeakMap<Lifetime, number>();

/**
 * Axes that are held as one, also between moves. Whatever disturbs one of them ends the group and
 * stops the others, before that call returns, and a pause of one pauses all.
 */
export class Group {
  /** Ends with a `TakenOver` for a stop or another motion, and else with the error. */
  readonly life = new Lifetime();
  /** Where each axis last came to rest. */
  readonly positions: number[] = [];
  /** `isPaused` has changed. */
  readonly pauseChanged = new Signal();
  isPaused = false;
  /** The stops with which it ended have been delivered, or have failed. Never rejects. */
  stopped: Promise<unknown> = Promise.resolve();
  private phase: 'gathering' | 'waiting' | 'travelling' = 'gathering';
  private readonly targets: (number | undefined)[] = [];
  private readonly motors: Motor[];
  private strayed: Motor | undefined;

  constructor(
    readonly axes: readonly Axis[],
    private readonly ticket: number,
    owner: Lifetime | undefined,
  ) {
    const { life } = this;
    this.motors = axes.map(({ motor }) => motor);
    TICKETS.set(life, ticket);
    // The first listener, so that its motions are braked here, whatever `stopOnClose` says.
    life.onEnd(() => this.letGo());
    const owners = [...axes.map((axis) => axis.life), ...(owner ? [owner] : [])];
    for (const it of owners) life.onEnd(it.onEnd((reason) => life.end(reason)));
    for (const motor of this.motors)
      life.onEnd(motor.disturbed.on((it) => this.onDisturbance(motor, it)));
    for (const { reason } of owners) if (reason) life.end(reason);
    if (this.motors.some(({ memory }) => ticket < memory.stoppedAt)) this.interrupt('stopped');
  }

  /** Takes the axes from whatever moves them, and resolves when all rest. */
  async gather(): Promise<void> {
    const { life } = this;
    life.throwIfEnded();
    for (const { interlock, module } of this.motors) {
      if (interlock.refusal) throw interlock.refusal;
      interlock.require();
      life.onEnd(module.contactLost.on((error) => life.end(error)));
      life.onEnd(module.restarted.on(({ error }) => life.end(error)));
    }
    await this.arrive(this.axes.map((axis, place) => [place, this.bringToRest(axis)]));
    for (const motor of this.motors) this.keep(motor);
    this.onChange();
  }

  /**
   * For a group that is not paused. The moves start in frames that follow one another.
   * @param targets In the order of the axes, with undefined for one that stays.
   */
  async moveTo(targets: readonly (number | undefined)[], together: boolean): Promise<void> {
    const { life, positions } = this;
    life.throwIfEnded();
    const named = this.axes.flatMap((axis, place) => {
      const to = targets[place];
      return to === undefined ? [] : [{ axis, place, to, from: positions[place] ?? to }];
    });
    const changed = named.filter(({ place, to }) => to !== this.targets[place]);
    // Without any frame, endless rounds of one point would never let the event loop turn.
    const trips = changed.length > 0 ? changed : named.slice(0, 1);
    const velocities = together && trips.length > 1 ? velocitiesTogether(trips) : [];
    const gate = trips.length > 1 ? new Gate(trips.length) : undefined;
    this.phase = 'travelling';
    await this.arrive(
      trips.map(({ axis, place, to }, index) => {
        this.targets[place] = to;
        const options = { owner: life, velocity: velocities[index] };
        return [place, axis.move(to, { ...options, gate: gate && (() => gate.pass(axis.motor)) })];
      }),
    );
  }

  /** Why it has ended. A motor that is not where it was may turn out to have restarted. */
  async cause(): Promise<Error | undefined> {
    const module = this.strayed?.module;
    if (!module) return this.life.reason;
    const { restarts } = module;
    const failure = await module.checkRestart().then(() => undefined, toError);
    return module.restarts === restarts ? (failure ?? this.life.reason) : module.restartError();
  }

  private async arrive(motions: [place: number, Promise<MotionResult>][]): Promise<void> {
    await Promise.all(
      motions.map(([place, motion]) =>
        motion.then(
          (result) => {
            if (result.outcome === 'interrupted') this.interrupt(result.reason);
            else this.positions[place] = result.value;
          },
          (error: unknown) => this.life.end(toError(error)),
        ),
      ),
    );
    this.life.throwIfEnded();
    this.phase = 'waiting';
  }

  /** A motion that goes nowhere, and so replaces others like any move. */
  private bringToRest(axis: Axis): Promise<MotionResult> {
    const { motor } = axis;
    return axis.run(
      { owner: this.life, ticket: this.ticket },
      {
        state: 'moving',
        style: 'steered',
        plan: () => ({
          async execute(motion) {
            const sample = motor.activity === 'running' ? undefined : await motor.sample();
            const position =
              sample?.velocity === 0 ? sample.position : await comeToRest(motor, motion);
            // A flag that nobody has read may be hours old, and is not to fail the first wait.
            await motor.readFlags();
            const fault = await motor.health.read('failed');
            if (fault) throw fault;
            motion.end({ outcome: 'done', value: axis.positionAt(position) });
          },
        }),
      },
    );
  }

  /** What ends no motion of a motor at rest, and so is no `Disturbance`. */
  private keep(motor: Motor): void {
    const { life } = this;
    const end = (error: Error): void => life.end(error);
    const { health, watchman, where } = motor;
    for (const unsubscribe of [
      health.failed.on(end),
      watchman.stalled.on(({ reason }) => end(stallFault(where, reason))),
      motor.changed.on(() => this.onChange()),
      watchRest(motor, () => this.phase === 'waiting' || this.isPaused),
    ]) {
      life.onEnd(unsubscribe);
    }
  }

  private onDisturbance(motor: Motor, disturbance: Disturbance): void {
    const isHeld = this.phase !== 'gathering';
    if (this.life.reason) return;
    if (disturbance.is === 'ended') {
      const { result } = disturbance;
      if (result instanceof Error) this.life.end(result);
      else if (result.outcome === 'interrupted') this.interrupt(result.reason);
    } else if (disturbance.is === 'claimed') {
      const { owners, ticket } = disturbance.by;
      const askedAt = owners.map((it) => TICKETS.get(it)).find(Boolean) ?? ticket;
      if (!owners.includes(this.life) && (isHeld || askedAt > this.ticket))
        this.interrupt('replaced');
    } else if (isHeld) {
      this.strayed = motor;
      this.interrupt('replaced');
    }
  }

  private onChange(): void {
    const { motors, life } = this;
    for (const { interlock } of motors) if (interlock.refusal) life.end(interlock.refusal);
    const isPaused = motors.some(({ interlock }) => interlock.isPausedItself);
    if (life.reason || isPaused === this.isPaused) return;
    this.isPaused = isPaused;
    for (const { interlock } of motors) {
      if (isPaused) interlock.pause('group');
      else interlock.resume('group');
    }
    this.pauseChanged.emit();
  }

  private interrupt(reason: Interruption): void {
    this.life.end(new TakenOver(reason));
  }

  /** Unlike a stop, this spares what others have asked for since. */
  private letGo(): void {
    const stops = this.motors.flatMap((motor) => {
      const { motion, interlock, brake } = motor;
      const isOurs = motion?.spec.owners.includes(this.life) === true;
      if (isOurs) motor.expire(motion);
      if (this.isPaused) for (const by of ['pause', 'group'] as const) interlock.resume(by);
      return isOurs && brake.halt ? motor.answerFor(brake.halt) : [];
    });
    this.stopped = Promise.all(stops);
  }
}
