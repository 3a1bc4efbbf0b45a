import type { Executed } from '../arbiter/request';
import { Signal } from '../async/signal';
import type { TmclError } from '../errors';
import { PPS_AP } from '../models/parameter-variants';
import type { Restart } from '../module/module';
import { Op, SearchType } from '../protocol/instructions';
import { AP, Bank, GP } from '../protocol/parameter-numbers';
import type { Miss } from './encoder';
import { doubt, missFault, stallFault } from './faults';
import type { Order } from './judge';
import type { Brake } from './brake';
import type { Motion, MotionSpec } from './motion';
import type { Observer } from './observer';
import type { Phase, PhaseEvent } from './phase';
import type { UpkeepContext } from './upkeep';
import type { StallReason } from './stall-flags';

export interface WatchmanContext extends UpkeepContext {
  readonly phase: Phase<Motion>;
  readonly observer: Observer;
  readonly brake: Brake;
  advance(event: PhaseEvent<Motion>): void;
  fail(error: Error, spares?: (spec: MotionSpec) => boolean): void;
  readPosition(): Promise<number>;
  update(): void;
}

export interface Stall {
  readonly reason: StallReason;
  /** Never rejects: it falls back on the last position seen. */
  readonly position: Promise<number>;
}

const AXIS_WRITES: readonly number[] = [Op.SAP, Op.AAP, Op.RSAP];
const GLOBAL_WRITES: readonly number[] = [Op.SGP, Op.AGP];
/** After a write to one of these, the encoder's travel can no longer be set against the counter's. */
const COUNTERS: readonly number[] = [
  AP.actualPosition,
  AP.encoderPosition,
  AP.externalEncoderPosition,
];
const PRESCALERS: readonly number[] = [AP.encoderPrescaler, AP.externalEncoderPrescaler];

/** Decides what stalls, faults, restarts and outages mean for a motor's motions and its reference. */
export class Watchman {
  readonly stalled = new Signal<Stall>();

  constructor(private readonly motor: WatchmanContext) {
    const { module, flags, health, registers, encoder } = motor;
    flags.raised.on((reason) => this.onStall(reason));
    health.failed.on((error) => this.onLoss(error));
    registers.changed.on((parameter) => this.onRegister(parameter));
    module.restarted.on((restart) => this.onRestart(restart));
    module.contactLost.on((error) => this.onContactLost(error));
    module.programRan.on(() => {
      registers.doubtAll();
      encoder.doubtScale();
      // A move of the program's goes on after its end.
      if (motor.activity === 'resting') motor.advance({ is: 'doubted' });
    });
  }

  observe({ command }: Executed): void {
    const { opcode, type, motor } = command;
    const { counter, encoder, number, module, memory } = this.motor;
    const isOwn = motor === number && AXIS_WRITES.includes(opcode);
    const turnsRound = GLOBAL_WRITES.includes(opcode)
      ? motor === Bank.settings && type === GP.reverseShaft
      : isOwn && type === PPS_AP.reverseDirection && module.has('reverseDirection');
    if (turnsRound) counter.lose(doubt('Its direction of turning has been set.'));
    if (turnsRound || (isOwn && COUNTERS.includes(type))) encoder.dropBaseline();
    if (isOwn && PRESCALERS.includes(type)) encoder.doubtScale();
    if (isOwn && type === AP.actualPosition) counter.observeWrite(command);
    // A search zeroes the counter, whatever laps it has made.
    if (opcode === Op.RFS && type === SearchType.start && motor === number) memory.offset = 0;
  }

  /** A move that may make the miss up is left to do so. */
  onMiss({ microsteps, encoder }: Miss, order: Order | undefined): void {
    const { motor } = this;
    const { phase, checks, where } = motor;
    const mayCorrect = phase.is === 'running' && order?.kind === 'position' && encoder === 'sound';
    if (mayCorrect && phase.motion.corrections-- > 0) return;
    motor.encoder.dropBaseline();
    const error = missFault(where, checks.describeDistance(microsteps), encoder === 'reversed');
    // After a fault it is no news that steps were lost.
    if (phase.is === 'braking' && phase.from === 'fault') motor.counter.lose(error);
    else this.onLostSteps('deviation', error);
  }

  private onStall(reason: StallReason): void {
    const { motion, counter, encoder, where } = this.motor;
    const error = stallFault(where, reason);
    encoder.dropBaseline();
    this.motor.observer.noteRampChange();
    if (reason !== 'stall' || !motion?.onStall) return this.onLostSteps(reason, error);
    counter.lose(error);
    motion.onStall();
  }

  private onLostSteps(reason: StallReason, error: TmclError): void {
    const { motor } = this;
    const { motion, activity } = motor;
    // A reference is not harmed while it only brings the motor to rest.
    if (motion?.spec.state === 'referencing' && activity !== 'running') motor.counter.lose(error);
    else this.onLoss(error);
    if (!this.stalled.hasListeners) return;
    const position = motor.readPosition().catch(() => motor.observer.last?.position ?? 0);
    this.stalled.emit({ reason, position });
  }

  /** Whatever may have cost steps. */
  private onLoss(error: TmclError): void {
    const { motor } = this;
    motor.counter.lose(error);
    this.failRun(error);
  }

  /** Also a run that a stop has ended, since nobody else would learn of it. A reference is the cure. */
  private failRun(error: TmclError): void {
    const { motor } = this;
    const { phase, motion, activity } = motor;
    const isStopping = phase.is === 'braking' && phase.from === 'running';
    if (activity === 'running' || (motion && (motion.hasSent || isStopping))) motor.fail(error);
    else if (isStopping) motor.fail(error, ({ state }) => state === 'referencing');
  }

  private onRegister(parameter: number): void {
    const { registers, memory, counter, encoder, observer, interlock } = this.motor;
    const value = registers.held(parameter);
    observer.noteRampChange();
    if (parameter === AP.microstepResolution) {
      const hasChanged = memory.resolution !== undefined && memory.resolution !== value;
      memory.resolution = value;
      if (hasChanged && !memory.unfinishedChange) memory.offset = 0;
      if (hasChanged) counter.lose(doubt('Its microsteps have changed.'));
      if (hasChanged) encoder.doubtScale();
      else encoder.dropBaseline();
    } else if (parameter === AP.chopperOffTime) {
      const { isReleased, refusal } = interlock;
      if (!isReleased) memory.chopperOffTime = value;
      memory.wasFree ||= isReleased;
      if (isReleased && !encoder.accountsForShaft) counter.lose(doubt('Its coils have been off.'));
      if (isReleased && refusal) this.failRun(refusal);
      counter.changed.emit();
    }
  }

  /** Our last command may have reached the module after the restart, and be running on wrong settings. */
  private onRestart({ error, wasAskedFor }: Restart): void {
    const { motor } = this;
    motor.registers.doubtAll();
    motor.flags.forget();
    motor.encoder.doubtScale();
    motor.observer.restAt(undefined);
    motor.counter.changed.emit();
    if (motor.memory.isStopOwed) motor.brake.resend();
    if (!wasAskedFor || motor.motion) motor.fail(error);
    else motor.queue.endPending(error);
    if (motor.activity !== 'braking') motor.advance({ is: 'doubted' });
  }

  /** A motion that nobody waits for has not failed: it is picked up again when contact returns. */
  private onContactLost(error: Error): void {
    const { motor } = this;
    const { motion, phase } = motor;
    // A write may have got through unconfirmed, or another host may have had its turn.
    motor.registers.doubtAll();
    if (motion && (motion.isAwaited || phase.is !== 'running')) motor.fail(error);
    else motor.queue.endPending(error);
    if (motion) motion.outage = error;
    motor.brake.loseContact(error);
    motor.advance({ is: 'doubted' });
    motor.update();
  }
}
