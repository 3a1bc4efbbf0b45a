import type { Executed } from '../arbiter/request';
import { settleWithin } from '../async/clock';
import type { Lifetime } from '../async/lifetime';
import { Signal, type Unsubscribe } from '../async/signal';
import { ignore } from '../async/single-flight';
import { messageOf, TmclError } from '../errors';
import type { MotorMemory } from '../module/memory';
import type { Module } from '../module/module';
import { takeTicket } from '../module/sequencer';
import { Op } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';
import { WITHOUT_AXIS } from './basics';
import { Brake, type Halt } from './brake';
import { Counter } from './counter';
import { EncoderCheck } from './encoder';
import { Health } from './health';
import { Interlock } from './interlock';
import type { Interruption, Sample } from './judge';
import {
  type Disturbance,
  interrupted,
  type Motion,
  type MotionSpec,
  type MotionResult,
} from './motion';
import { Observer, type Sighting } from './observer';
import { type Activity, activity, nextPhase, type Phase, type PhaseEvent } from './phase';
import { MotionQueue } from './queue';
import { Registers } from './registers';
import { StallFlags } from './stall-flags';
import { Upkeep } from './upkeep';
import { Watchman } from './watchman';

export type MotorState =
  MotionSpec['state'] | ('offline' | 'standstill' | 'stopping' | 'fault' | 'paused' | 'disabled');

/** An arrival proves that there was no restart, and that is good for this long. */
export const PROOF_LASTS_MS = 20;
/** Well inside the 15 s that Node-RED gives a node to close. */
const SETTLE_LIMIT_MS = 2000;
const ENDS_DOUBT: readonly PhaseEvent<Motion>['is'][] = ['arrived', 'standing', 'commanded'];

/**
 * One motor of a module in raw units, as a state machine. Axes that name the same motor share it,
 * so a stop through one ends the moves of all.
 */
export class Motor {
  readonly where: string;
  readonly memory: MotorMemory;
  checks = WITHOUT_AXIS;
  /** How many axes name it. */
  axes = 0;
  phase: Phase<Motion> = { is: 'unknown' };
  /** Lasts until the next command. */
  fault: Error | undefined;
  /** Its phase, its interlock or its fault. */
  readonly changed = new Signal();
  readonly stateChanged = new Signal<MotorState>();
  /** The position of each arrival, whoever has caused it. */
  readonly arrived = new Signal<number>();
  /** A fault that no caller was waiting to hear of. */
  readonly unheardFault = new Signal<Error>();
  /** A stop for an owner that has gone did not get through. */
  readonly stopFailed = new Signal<Error>();
  readonly disturbed = new Signal<Disturbance>();
  readonly registers: Registers;
  readonly health: Health;
  readonly watchman: Watchman;
  readonly flags = new StallFlags();
  readonly counter: Counter = new Counter(this);
  readonly encoder: EncoderCheck = new EncoderCheck(this);
  readonly observer: Observer = new Observer(this);
  readonly brake: Brake = new Brake(this);
  readonly queue: MotionQueue = new MotionQueue(this);
  readonly upkeep: Upkeep = new Upkeep(this);
  readonly interlock: Interlock = new Interlock(this, () => this.update());
  private announced: MotorState = 'offline';
  private arrivedAtMs = -Infinity;
  private reading: { askedAt: number; phase: unknown; position: number } | undefined;
  private stopWatching: Unsubscribe | undefined;
  /** The delivery of the last stop that no caller asked for. */
  private ownStop: Promise<void> = Promise.resolve();

  constructor(
    readonly module: Module,
    readonly number: number,
  ) {
    this.where = number === 0 ? module.where : `${module.where}, motor ${number}`;
    this.memory = module.memory.motor(number);
    this.registers = new Registers(module, number, this.where, this.memory.loans);
    this.health = new Health(this);
    this.watchman = new Watchman(this);
    module.life.onEnd(module.station.executed.on((executed) => this.observe(executed)));
    module.life.onEnd((reason) => this.close(reason));
    module.contactReturned.on(() => this.update());
    this.observer.sighted.on((sighting) => this.onSighting(sighting));
    this.counter.changed.on(() => {
      this.reading = undefined;
      this.update();
    });
    if (this.memory.isStopOwed) this.brake.resend();
  }

  get state(): MotorState {
    const { interlock, motion, phase } = this;
    if (this.module.station.presence.state !== 'online') return 'offline';
    if (phase.is !== 'braking' && interlock.isDisabled) return 'disabled';
    if (this.fault) return 'fault';
    if (phase.is === 'braking' && (!motion || interlock.isPaused)) return 'stopping';
    if (interlock.isPaused) return 'paused';
    if (motion) return motion.spec.state;
    return this.observer.isWatching && this.observer.last?.velocity ? 'moving' : 'standstill';
  }

  get motion(): Motion | undefined {
    return 'motion' in this.phase ? this.phase.motion : undefined;
  }

  get activity(): Activity {
    return activity(this.phase);
  }

  /** It was last seen standing, and no motion has it. */
  get isAtRest(): boolean {
    return this.phase.is === 'resting';
  }

  /** A motion has it, or it is being stopped. */
  get isBusy(): boolean {
    return this.motion !== undefined || this.phase.is === 'braking';
  }

  /** It is busy, or a motion is about to start. */
  get hasWork(): boolean {
    return this.isBusy || this.queue.size > 0;
  }

  /** A motion may be sent. */
  get isFree(): boolean {
    return this.phase.is !== 'braking' && !this.interlock.isPaused;
  }

  /** A move of ours has arrived so lately that what was read for it still holds. */
  get hasJustArrived(): boolean {
    const { module, arrivedAtMs } = this;
    const isFresh = module.clock.nowMs() - arrivedAtMs < PROOF_LASTS_MS;
    return isFresh && this.activity === 'resting' && !module.programMayRun;
  }

  async run(spec: MotionSpec): Promise<MotionResult> {
    if (spec.ticket < this.memory.stoppedAt) return interrupted('stopped');
    for (const owner of spec.owners) owner.throwIfEnded();
    this.interlock.require();
    const outcome = this.queue.submit(spec);
    this.fault = undefined;
    this.update();
    return outcome;
  }

  /** No motion asked for before this call is sent after it. */
  stop(): Halt {
    this.fault = undefined;
    const halt = this.brake.apply();
    this.overtake();
    return halt;
  }

  /** All of a stop but its frames. */
  overtake(): void {
    this.memory.stoppedAt = this.module.memory.stoppedAt = takeTicket();
    this.endAll(interrupted('stopped'));
  }

  /** Stops a motor that is ours to stop, and fails its motions. */
  fail(error: Error, spares: (spec: MotionSpec) => boolean = () => false): void {
    const { motion, queue } = this;
    if (this.activity === 'running') this.brake.apply('failed');
    else if (this.activity === 'braking') this.advance({ is: 'failed' });
    const waiting = queue.size;
    const wasAwaited = motion?.isAwaited === true;
    this.fault = this.module.station.presence.state === 'online' ? error : undefined;
    this.endAll(error, (spec) => !spares(spec));
    if (!wasAwaited && queue.size === waiting) this.unheardFault.emit(error);
  }

  /** A program or another host is known to command the motor now. */
  handOver(reason: Interruption): void {
    if (this.motion?.spec.style === 'exclusive') this.brake.apply();
    if (reason === 'replaced') this.encoder.dropBaseline();
    this.endAll(interrupted(reason));
  }

  take(motion: Motion): void {
    this.checks = motion.spec.checks;
    this.advance({ is: 'taken', motion });
  }

  /** An owner of the motion has gone. One that may outlive it must be under way, or it would start late. */
  withdraw(motion: Motion, reason: Error): void {
    const { stopsWithOwner } = motion.spec;
    const isUnderWay = this.activity === 'running' || this.activity === 'braking';
    motion.report(reason);
    if (!stopsWithOwner && motion.hasStarted && !this.interlock.isPaused) return;
    if (motion === this.motion && isUnderWay) {
      void this.answerFor(stopsWithOwner ? this.stop() : this.brake.apply());
    }
    motion.end();
  }

  /** For a stop that no caller waits for: its failure goes to `stopFailed`. Never rejects. */
  answerFor({ delivered }: Halt): Promise<void> {
    return (this.ownStop = delivered.then(ignore, (cause: unknown) => {
      const text = `${this.where} could not be stopped and may still be moving. ${messageOf(cause)}`;
      this.stopFailed.emit(new TmclError('TMCL_NOT_CONNECTED', text, { cause }));
    }));
  }

  /** The lease of a motion has run out. One that was asked for later still gets its turn. */
  expire(motion: Motion): void {
    if (motion === this.motion && this.activity === 'running') this.brake.apply();
    motion.end(interrupted('stopped'));
  }

  noteEnd(motion: Motion): void {
    if (motion === this.motion) {
      if (this.activity === 'running') this.observer.release();
      this.advance({ is: 'ended' });
    }
    this.module.sequencer.wake();
  }

  advance(event: PhaseEvent<Motion>): void {
    const before = this.phase;
    // A stop whose reply was in doubt is needed no more.
    if (ENDS_DOUBT.includes(event.is) && !this.module.station.owesStop)
      this.memory.isStopOwed = false;
    this.phase = nextPhase(before, event);
    if (event.is !== 'taken' && event.is !== 'ended' && event.is !== 'standing')
      this.arrivedAtMs = -Infinity;
    if (this.phase !== before) this.update();
  }

  async untilFree(owner: Lifetime): Promise<void> {
    while (!this.isFree) {
      let unsubscribe: Unsubscribe | undefined;
      const change = new Promise((resolve) => (unsubscribe = this.changed.on(resolve)));
      await owner.outlives(change).finally(unsubscribe);
    }
    owner.throwIfEnded();
  }

  /** A sample outside the poll, for a job that must know now. */
  async sample(): Promise<Sample> {
    const read = async (): Promise<Sample> => ({
      atMs: this.module.clock.nowMs(),
      velocity: await this.registers.read(AP.actualVelocity),
      position: await this.readPosition(),
    });
    const { observer } = this;
    let sample = await read();
    // Others may be turning the motor round, or have set it going between the two readings.
    const hasLeft = this.activity === 'resting' && sample.position !== observer.last?.position;
    if (sample.velocity === 0 && (hasLeft || this.activity === 'foreign')) {
      observer.record(sample);
      sample = await read();
    }
    observer.record(sample);
    this.noteSample(sample);
    return sample;
  }

  readPosition(): Promise<number> {
    return this.registers.read(AP.actualPosition);
  }

  /** A position from after the request with this ticket. Requests that came together share one. */
  async positionSince(ticket: number): Promise<number> {
    const { reading, phase, observer } = this;
    if (this.hasJustArrived && observer.last) return observer.last.position;
    if (reading?.phase === phase && reading.askedAt > ticket) return reading.position;
    const askedAt = takeTicket();
    const position = await this.readPosition();
    if (this.activity === 'resting') {
      // Somebody else has set it going, and it may still be turning.
      if (position !== observer.last?.position) return (await this.sample()).position;
      observer.record({ position, velocity: 0, atMs: this.module.clock.nowMs() });
    }
    this.reading = { askedAt, phase, position };
    return position;
  }

  async readFlags(): Promise<void> {
    if (this.flags.firmware === 'hasFlags') await this.registers.read(AP.extendedErrorFlags);
  }

  /** Gives a stop that is under way the time to arrive, and what waits for rest the time to be done. */
  async settle(): Promise<void> {
    const { module, registers, counter, memory, motion } = this;
    // A motor that is left running has to be running on our order.
    if (motion)
      await settleWithin(module.clock, SETTLE_LIMIT_MS, this.observer.untilHeld(motion.life));
    const { halt } = this.brake;
    const needsRest = registers.hasLoans || counter.trust.is === 'referenced';
    const braked = halt?.delivered.then(() =>
      needsRest || memory.isStopOwed ? halt.standstill : undefined,
    );
    await settleWithin(module.clock, SETTLE_LIMIT_MS, braked ?? this.ownStop);
    const tidied = this.upkeep.owesBase ? this.upkeep.run() : this.queue.unwound();
    await settleWithin(module.clock, SETTLE_LIMIT_MS, tidied);
  }

  private close(reason: Error): void {
    this.endAll(reason);
    this.brake.abandon(reason);
    this.upkeep.close();
    this.stopWatching?.();
  }

  private endAll(result: MotionResult | Error, which?: (spec: MotionSpec) => boolean): void {
    this.motion?.end(result);
    this.queue.endPending(result, which);
    this.disturbed.emit({ is: 'ended', result });
    // A motion that is spared has to sit the pause out.
    if (this.queue.size === 0) this.interlock.resume();
    this.update();
  }

  private observe(executed: Executed): void {
    const { opcode, motor } = executed.command;
    this.health.observe(executed);
    this.watchman.observe(executed);
    if (motor !== this.number) return;
    this.registers.observe(executed);
    this.flags.observe(executed);
    if (opcode === Op.MST && executed.reply) this.brake.noteReply();
  }

  private onSighting(sighting: Sighting): void {
    const { order, verdict, position, miss } = sighting;
    if (miss) this.watchman.onMiss(miss, order);
    if (!order) {
      this.noteSample(sighting);
      if (verdict === 'arrived') this.arrived.emit(position);
    } else if (order === this.observer.order && (verdict === 'arrived' || verdict === 'rests')) {
      this.brake.finish(position);
      this.observer.release();
      this.advance({ is: 'arrived' });
      if (order.kind === 'position') this.arrivedAtMs = this.module.clock.nowMs();
    }
    this.announce();
  }

  private noteSample(sample: Sample): void {
    const { activity, observer, registers } = this;
    const isTurning =
      sample.velocity !== 0 ||
      (activity === 'foreign' && observer.mayReverse(sample)) ||
      (activity !== 'resting' && registers.isLent(AP.rampDivisor) && observer.mayCreep(sample));
    // What others do to the counter is not ours to check.
    if (isTurning && this.activity === 'resting') this.encoder.dropBaseline();
    this.advance({ is: isTurning ? 'turning' : 'standing' });
  }

  /** A motor is watched unasked between two commands, and while its rest is waited for. */
  update(): void {
    const { phase, registers, counter, module } = this;
    const awaitsRest =
      registers.hasLoans || (phase.is === 'foreign' && counter.trust.is === 'referenced');
    const isUnowned = phase.is === 'foreign' || (phase.is === 'unknown' && module.isReady);
    const isBetween = phase.is === 'starting' && phase.over === 'running';
    if (!module.life.reason && (isBetween || (isUnowned && awaitsRest))) {
      this.stopWatching ??= this.observer.keepWatching(false);
    } else if (phase.is !== 'running') {
      this.stopWatching?.();
      this.stopWatching = undefined;
    }
    this.upkeep.schedule();
    module.sequencer.wake();
    this.changed.emit();
    this.announce();
  }

  private announce(): void {
    const { state } = this;
    if (state === this.announced) return;
    this.announced = state;
    this.stateChanged.emit(state);
  }
}
