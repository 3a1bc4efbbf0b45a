import { QUEUE_LIMIT } from '../arbiter/queue';
import { settleWithin } from '../async/clock';
import { TmclError, toError } from '../errors';
import { type Command, command, commandKey } from '../protocol/command';
import { Op, SearchType } from '../protocol/instructions';
import { Signal, type Unsubscribe } from '../async/signal';
import { ignore } from '../async/single-flight';
import type { Halt } from './brake';
import { Dispatcher, interrupted } from './dispatcher';
import { Drive } from './drive';
import { stallFault } from './faults';
import type { Module, Restart } from './module';
import type { MotionSpec, Outcome } from './motion';
import type { StallReason } from './stall-flags';

export type MotorState =
  'offline' | 'standstill' | 'moving' | 'rotating' | 'referencing' | 'stopping' | 'fault';

export interface Stall {
  readonly reason: StallReason;
  /** Never rejects: it falls back on the last position seen. */
  readonly position: Promise<number>;
}

/** Well inside the 15 s that Node-RED gives a node to close. */
const SETTLE_LIMIT_MS = 2000;

/**
 * Decides what stops, faults and outages mean for the motions of one motor. Axes that name the same
 * motor share it, so a stop through one ends the moves of all.
 */
export class Motor {
  readonly drive: Drive;
  readonly stateChanged = new Signal<MotorState>();
  readonly stalled = new Signal<Stall>();
  /** A fault that no caller was waiting to hear of. */
  readonly unheardFault = new Signal<Error>();
  /** A stop for an owner that has gone did not get through. */
  readonly stopFailed = new Signal<Error>();
  /** Counts stops, so that a motion asked for before one can be told from those after it. */
  stops = 0;
  /** Lasts until the next command. */
  fault: Error | undefined;
  private readonly dispatcher: Dispatcher;
  private readonly subscriptions: Unsubscribe[];
  private readonly stopsForStrays = new Map<number, Command>();
  private announced: MotorState = 'offline';
  /** The delivery of the last stop that no caller asked for. */
  private ownStop: Promise<void> = Promise.resolve();

  constructor(module: Module, number: number) {
    const drive = (this.drive = new Drive(module, number));
    this.dispatcher = new Dispatcher(drive, {
      onFault: (error) => this.fail(error),
      onOrphaned: () => this.stopOrphan(),
    });
    const announce = (): void => this.announce();
    this.subscriptions = [
      drive.flags.raised.on((reason) => this.onStall(reason)),
      module.restarted.on((restart) => this.onRestart(restart)),
      module.contactLost.on((error) => this.onContactLost(error)),
      ...[module.contactReturned, drive.brake.changed].map((signal) =>
        signal.on(() => {
          this.dispatcher.proceed();
          announce();
        }),
      ),
      this.dispatcher.changed.on(announce),
      drive.tracker.sighted.on(announce),
    ];
  }

  get state(): MotorState {
    const { module, brake, tracker } = this.drive;
    if (module.station.presence.state !== 'online') return 'offline';
    if (this.fault) return 'fault';
    if (brake.isBraking) return 'stopping';
    const { current } = this.dispatcher;
    if (current) return current.spec.state;
    return tracker.isWatching && tracker.last?.velocity ? 'moving' : 'standstill';
  }

  /** A motion of ours runs, or the motor is being stopped. */
  get isBusy(): boolean {
    return this.dispatcher.current !== undefined || this.drive.brake.isBraking;
  }

  /** A motion runs on the ramp in force, or brakes on one that it has borrowed. */
  get needsItsRamp(): boolean {
    return this.dispatcher.current !== undefined || (this.isBusy && this.drive.settings.hasLoans);
  }

  /** It is busy, or a motion is about to start. */
  get hasWork(): boolean {
    return this.isBusy || this.dispatcher.pending > 0;
  }

  run(spec: MotionSpec): Promise<Outcome> {
    for (const owner of spec.owners) owner.throwIfEnded();
    if (this.dispatcher.pending >= QUEUE_LIMIT) {
      const text = `${this.drive.where} already has ${QUEUE_LIMIT} motions waiting.`;
      throw new TmclError('TMCL_QUEUE_FULL', text);
    }
    this.fault = undefined;
    this.announce();
    return this.dispatcher.submit(spec);
  }

  /** No motion asked for before this call is sent after it. */
  stop(): Halt {
    this.stops++;
    this.fault = undefined;
    const { brake, module, number } = this.drive;
    module.commandOrder.noteStop(command(Op.MST, 0, number));
    const halt = brake.apply();
    this.stopStrays();
    this.dispatcher.endAll(interrupted('stopped'));
    return halt;
  }

  /** A raw command through this motor's axis is about to start another, which has no axis to stop it. */
  adoptStray({ opcode, motor }: Command): void {
    if (motor >= (this.drive.module.model.motors ?? Infinity)) return;
    const stops = [command(Op.MST, 0, motor)];
    if (opcode === Op.RFS) stops.unshift(command(Op.RFS, SearchType.stop, motor));
    for (const stop of stops) this.stopsForStrays.set(commandKey(stop), stop);
  }

  stopStrays(): void {
    const { station } = this.drive.module;
    for (const stop of this.stopsForStrays.values()) {
      station.request(stop, { priority: 'stop' }).catch(ignore); // The bus keeps it until it is delivered.
    }
    this.stopsForStrays.clear();
  }

  /** Resolves when settings that a finished motion had borrowed are back. */
  idle(): Promise<void> {
    return this.dispatcher.idle();
  }

  /** Gives a stop that is under way the time to arrive, and lent settings the time to go back. */
  async settle(): Promise<void> {
    const { module, brake, settings } = this.drive;
    const { ownStop } = this;
    const halt = brake.halt;
    const braked = settings.hasLoans ? halt?.standstill : halt?.delivered;
    await settleWithin(module.clock, SETTLE_LIMIT_MS, braked ?? ownStop);
    if (settings.hasLoans && !this.dispatcher.current) {
      // A long ramp is not waited for. Otherwise the next host would take our values for the module's.
      const returned = brake.isBraking ? settings.lend(new Map()) : this.idle();
      await settleWithin(module.clock, SETTLE_LIMIT_MS, returned);
    }
  }

  close(): void {
    for (const unsubscribe of this.subscriptions) unsubscribe();
    this.dispatcher.endAll(
      new TmclError('TMCL_CANCELLED', `${this.drive.where} is no longer in use.`),
    );
    this.drive.close();
  }

  private onStall(reason: StallReason): void {
    const { drive } = this;
    if (drive.onWantedStall?.(reason)) return;
    drive.loseReference();
    // A reference that is only bringing the motor to rest, as it does first, is not harmed.
    const { current } = this.dispatcher;
    const isHarmless =
      current?.spec.state === 'referencing' && drive.tracker.expectation.kind === 'stop';
    if (current?.holdsMotor && !isHarmless) this.fail(stallFault(drive.where, reason));
    if (!this.stalled.hasListeners) return;
    const position = drive.readPosition().catch(() => drive.tracker.last?.position ?? 0);
    this.stalled.emit({ reason, position });
  }

  /** Our last command may have reached the module after the restart, and be running on wrong settings. */
  private onRestart({ error, askedFor }: Restart): void {
    if (this.dispatcher.current?.holdsMotor) this.fail(error);
    else if (askedFor) this.dispatcher.endAll(error);
    else this.abort(error);
  }

  /** A motion that nobody waits for has not failed: it is picked up again when contact returns. */
  private onContactLost(error: Error): void {
    const { current } = this.dispatcher;
    this.drive.brake.loseContact(error);
    if (current?.isAwaited && current.holdsMotor) this.fail(error);
    else if (current?.isAwaited) this.dispatcher.endAll(error);
    else this.dispatcher.endPending(error);
    this.announce();
  }

  private fail(error: Error): void {
    this.drive.brake.apply();
    this.abort(error);
  }

  private abort(error: Error): void {
    const { dispatcher } = this;
    const heard = dispatcher.current?.isAwaited === true || dispatcher.pending > 0;
    this.fault = this.drive.module.station.presence.state === 'online' ? error : undefined;
    dispatcher.endAll(error);
    if (!heard) this.unheardFault.emit(error);
    this.announce();
  }

  private stopOrphan(): void {
    this.ownStop = this.stop().delivered.then(ignore, (error: unknown) => {
      const text = `${this.drive.where} could not be stopped and may still be moving. ${toError(error).message}`;
      this.stopFailed.emit(new TmclError('TMCL_NOT_CONNECTED', text, { cause: error }));
    });
  }

  private announce(): void {
    const { state } = this;
    if (state === this.announced) return;
    this.announced = state;
    this.stateChanged.emit(state);
  }
}
