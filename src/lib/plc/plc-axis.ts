import type { Timer } from '../async/clock';
import { Lifetime } from '../async/lifetime';
import { Signal } from '../async/signal';
import type { Axis, ReferenceOptions } from '../axis/axis';
import { hold, lift } from '../axis/control';
import { ERROR_CODES, isOutage, TmclError, toError } from '../errors';
import { outOfRange } from '../units/limits';
import { advance, type Effect, type Event, type Handshake, START } from './handshake';
import { type Question, readImage, type StatusImage, writeImage } from './image';
import { perform } from './perform';
import { type Coding, fitsLong } from './words';

export interface PlcOptions extends Coding {
  /** As an error is to name whoever has disabled the axis. It must be the same after a deploy. */
  readonly holder: string;
  /** 0 is off. */
  readonly watchdogMs: number;
  /** When it ends, so does the PLC's motion. A hold stays. */
  readonly owner: Lifetime;
  /** What an earlier deploy has left. */
  readonly handshake?: Handshake;
}

type Reading = Pick<StatusImage, 'position' | 'velocity' | 'index'>;

/** For an error that is none of ours. */
const UNFORESEEN = 'TMCL_OUTCOME_UNKNOWN';

/** Joins a handshake to an axis and a clock. An image is answered at once, from the last sample. */
export class PlcAxis {
  /** Its task has become another. */
  readonly changed = new Signal();
  handshake: Handshake;
  private readonly events: Event[] = [];
  /** Owns the motions that the PLC has asked for since they were last cancelled. */
  private motions = new Lifetime();
  private reference = (): ReferenceOptions => ({});
  private reading: Reading = { position: 0, velocity: 0, index: 0 };
  private watchdog: Timer | undefined;
  /** Until it is set up: a module that answers again may yet turn out to have restarted. */
  private isAway = true;

  constructor(
    private readonly axis: Axis,
    private readonly options: PlcOptions,
  ) {
    const { motor, module } = axis;
    this.handshake = options.handshake ?? START;
    const subscriptions = [
      motor.observer.keepWatching(false),
      module.watchForRestart(),
      module.contactLost.on(() => (this.isAway = true)),
      module.restarted.on(() => (this.isAway = true)),
      motor.changed.on(() => this.keepPaused()),
      motor.disturbed.on((it) => {
        if (it.is === 'ended' && it.result instanceof Error)
          this.take({ is: 'fault', error: it.result });
      }),
    ];
    options.owner.onEnd(() => {
      for (const unsubscribe of subscriptions) unsubscribe();
      this.watchdog?.cancel();
      // Or the end of the pause would set another node's motion going.
      if (this.handshake.isPaused) this.watch(axis.stop());
      this.cancel();
    });
  }

  /**
   * Takes a command image, and gives the status image in the same form.
   * @param reference Asked if this image starts a reference.
   */
  exchange(payload: unknown, reference = this.reference): unknown {
    this.options.owner.throwIfEnded();
    const { command, form } = readImage(payload, this.options);
    this.reference = reference;
    this.read();
    this.take({ is: 'image', command, misfit: this.misfit(form) });
    return writeImage(this.status(command.heartbeat), form, this.options);
  }

  private get isOnline(): boolean {
    const { setUpError, lastPosition } = this.axis;
    return !this.isAway && !setUpError && lastPosition !== undefined;
  }

  /** Out of reach, the axis keeps its last position. */
  private read(): void {
    const { axis } = this;
    const { lastPosition: position, motor, scale, config } = axis;
    this.isAway &&= !axis.isReady;
    if (!this.isOnline || position === undefined) {
      this.reading = { ...this.reading, velocity: 0, index: 0 };
      return;
    }
    const named = axis.nameAt(position);
    this.reading = {
      position,
      velocity: scale.knowsSpeeds ? scale.toVelocity(motor.observer.last?.velocity ?? 0) : 0,
      index: named ? config.positions.indexOf(named) + 1 : 0,
    };
  }

  private misfit(form: Question['form']): Error | undefined {
    const { reading, options } = this;
    const name = (['position', 'velocity'] as const).find((it) => !fitsLong(reading[it], options));
    if (form === 'object' || !name) return undefined;
    return outOfRange(
      `The ${name} ${reading[name]} does not fit 32 bits at a scale of ${options.scale}. Choose a smaller scale.`,
    );
  }

  private status(heartbeat: number): StatusImage {
    const { isOnline, axis } = this;
    const { task } = this.handshake;
    return {
      online: isOnline,
      enabled: isOnline && !axis.motor.interlock.isDisabled,
      referenced: isOnline && axis.isReferenced,
      busy: task.is === 'busy',
      done: task.is === 'done',
      aborted: task.is === 'aborted',
      error: task.is === 'error',
      moving: isOnline && axis.motor.observer.last?.velocity !== 0,
      errorId: task.is === 'error' ? errorIdOf(task.error) : 0,
      ...this.reading,
      heartbeat,
    };
  }

  /** An event that an effect causes waits until the others have been carried out. */
  private take(event: Event): void {
    const { events, handshake: before } = this;
    if (this.options.owner.reason || events.push(event) > 1) return;
    try {
      for (const next of events) {
        const { state, effects } = advance(this.handshake, next);
        this.handshake = state;
        for (const effect of effects) this.carryOut(effect);
      }
    } finally {
      events.length = 0;
    }
    if (this.handshake.task !== before.task) this.changed.emit();
  }

  private carryOut(effect: Effect): void {
    const { axis, options } = this;
    const { interlock } = axis.motor;
    switch (effect.is) {
      case 'feed':
        return this.feed();
      case 'hold':
        return this.watch(hold(axis, options.holder));
      case 'lift':
        return lift(axis, options.holder);
      case 'pause':
        return this.keepPaused();
      case 'resume':
        return interlock.resume();
      case 'override':
        return void interlock.override(effect.percent);
      case 'cancel':
        return this.cancel();
      case 'halt':
        return this.watch(axis.stop({ stopProgram: axis.module.programMayRun }));
      case 'start':
        void perform(axis, effect.order, this.motions, this.reference)
          .catch(toError)
          .then((outcome) => this.take({ is: 'ended', id: effect.id, outcome }));
    }
  }

  private feed(): void {
    const { watchdogMs } = this.options;
    if (watchdogMs === 0) return;
    this.watchdog?.cancel();
    this.watchdog = this.axis.module.clock.after(watchdogMs, () => {
      const { isLate, heartbeat } = this.handshake;
      const lapse = isLate ? `stayed behind its count of ${heartbeat?.value ?? 0}` : 'not changed';
      const text = `The PLC's heartbeat has ${lapse} for ${watchdogMs} ms, so ${this.axis.motor.where} was told to stop.`;
      this.take({ is: 'silence', error: new TmclError('TMCL_WATCHDOG', text) });
    });
  }

  /** A stop or a control node ends a pause, but the bit is a level. */
  private keepPaused(): void {
    const { interlock } = this.axis.motor;
    if (this.handshake.isPaused && !interlock.isPausedItself) interlock.pause();
  }

  /** Whatever `stopOnClose` says, since no watchdog would guard a motion that went on. */
  private cancel(): void {
    const { axis, motions } = this;
    this.motions = new Lifetime();
    if (axis.motor.motion?.spec.owners.includes(motions)) this.watch(axis.stop());
    motions.end();
  }

  /** The bus keeps a stop that it cannot deliver, and `online` tells of that. */
  private watch(stop: Promise<unknown>): void {
    stop.catch((error: unknown) => {
      if (!isOutage(error)) this.take({ is: 'fault', error: toError(error) });
    });
  }
}

function errorIdOf(error: Error): number {
  return ERROR_CODES.indexOf(error instanceof TmclError ? error.code : UNFORESEEN) + 1;
}
