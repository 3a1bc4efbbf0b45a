import { QUEUE_LIMIT } from '../arbiter/queue';
import { Fifo } from '../async/fifo';
import type { Lifetime } from '../async/lifetime';
import type { Signal } from '../async/signal';
import { ignore } from '../async/single-flight';
import { hasCode, TmclError, toError } from '../errors';
import { type Job, takeTicket, type Track } from '../module/sequencer';
import { AP } from '../protocol/parameter-numbers';
import {
  type Disturbance,
  interrupted,
  Motion,
  type MotionSpec,
  type MotionResult,
  TakenOver,
} from './motion';
import type { MotorBasics } from './basics';
import type { Brake } from './brake';
import type { Interlock } from './interlock';
import type { Interruption } from './judge';

export interface QueueContext extends MotorBasics {
  readonly motion: Motion | undefined;
  readonly isFree: boolean;
  readonly brake: Brake;
  readonly interlock: Interlock;
  readonly upkeep: { load(): Promise<void> };
  readonly disturbed: Signal<Disturbance>;
  untilFree(owner: Lifetime): Promise<void>;
  take(motion: Motion): void;
  withdraw(motion: Motion, reason: Error): void;
  expire(motion: Motion): void;
  noteEnd(motion: Motion): void;
  handOver(reason: Interruption): void;
  fail(error: Error): void;
}

type MotionJob = Job & { readonly motion: Motion };

/**
 * Gives the motor to one motion at a time. Each takes two turns on the module. In the first it is
 * checked, and planned if it replaces others, so that a bad request disturbs nothing. In the second
 * it starts. Of several that replace one another only the last is sent, so a flood causes no lag.
 */
export class MotionQueue {
  /** All that have not begun. */
  private readonly pending = new Map<Motion, MotionJob | undefined>();
  private readonly arrivals: Track<MotionJob> = new Fifo();
  private readonly admitted: Track<MotionJob> = new Fifo();
  /** Arrivals before this ticket are folded. With later ones too, a stream would never start. */
  private foldsUntil = 0;
  /** The last procedure, which may still have a frame on the wire after its motion has ended. */
  private procedure: Promise<void> = Promise.resolve();

  constructor(private readonly motor: QueueContext) {}

  get size(): number {
    return this.pending.size;
  }

  /** One that has yet to begin already has its target, as a value of the counter. */
  get hasPlans(): boolean {
    return [...this.pending.keys()].some(({ plan }) => plan);
  }

  /** Whether one that was asked for before this ticket has yet to begin. */
  hasBefore(ticket: number): boolean {
    return [...this.pending.keys()].some(({ spec }) => spec.ticket < ticket);
  }

  submit(spec: MotionSpec): Promise<MotionResult> {
    const motion = this.create(spec);
    if (spec.style !== 'verbatim') this.queueArrival(motion);
    else this.beginInTurn(motion).catch((error: unknown) => motion.end(toError(error)));
    return motion.outcome;
  }

  endPending(
    result: MotionResult | Error,
    which: (spec: MotionSpec) => boolean = () => true,
  ): void {
    for (const motion of [...this.pending.keys()]) if (which(motion.spec)) motion.end(result);
  }

  /** Resolves when nothing more of an ended motion is on its way. */
  async unwound(): Promise<void> {
    if (!this.motor.motion) await this.procedure;
  }

  private create(spec: MotionSpec): Motion {
    const { motor, pending } = this;
    if (pending.size >= QUEUE_LIMIT) throw motor.module.sequencer.full();
    const motion = new Motion(spec, motor.module.sequencer);
    const subscriptions = spec.owners.map((it) => it.onEnd((why) => motor.withdraw(motion, why)));
    const lease =
      spec.leaseMs && motor.module.clock.after(spec.leaseMs, () => motor.expire(motion));
    pending.set(motion, undefined);
    motion.life.onEnd(() => {
      for (const unsubscribe of subscriptions) unsubscribe();
      if (lease) lease.cancel();
      this.remove(motion);
      motor.noteEnd(motion);
    });
    return motion;
  }

  private remove(motion: Motion): void {
    const job = this.pending.get(motion);
    if (job && !this.arrivals.delete(job)) this.admitted.delete(job);
    this.pending.delete(motion);
  }

  private enter(
    motion: Motion,
    track: Track<MotionJob>,
    step: Pick<Job, 'mayBegin' | 'begin'>,
  ): void {
    // It may have ended since its check, and nothing would take it out again.
    if (motion.hasEnded) return;
    const job = { ...step, motion, ticket: motion.spec.ticket, fail: motion.end.bind(motion) };
    this.pending.set(motion, job);
    this.motor.module.sequencer.submit(job, track);
  }

  /** Commands as written keep their order, so their caller holds the turn until one is confirmed. */
  private async beginInTurn(motion: Motion): Promise<void> {
    do await this.motor.untilFree(motion.life);
    while (!(await this.admit(motion)));
    await this.launch(motion);
  }

  /** A stop is not replaced: whatever comes after it is planned at standstill. */
  private queueArrival(motion: Motion): void {
    this.enter(motion, this.arrivals, {
      mayBegin: () => this.motor.isFree,
      begin: async () => {
        if (this.admitted.first()?.motion.spec.whenBusy !== 'replace')
          this.foldsUntil = takeTicket();
        if (await this.admit(motion)) this.queueStart(motion);
        else this.queueArrival(motion);
      },
    });
  }

  private queueStart(motion: Motion): void {
    this.enter(motion, this.admitted, {
      mayBegin: () => this.motor.isFree && this.mayStart(motion),
      begin: () => this.launch(motion),
    });
  }

  private mayStart({ spec }: Motion): boolean {
    const running = this.motor.motion;
    const next = this.arrivals.first();
    if (spec.whenBusy === 'replace')
      return !(next?.motion.spec.whenBusy === 'replace' && next.ticket < this.foldsUntil);
    // A rotation has no end to wait for, once it has reached its speed.
    return !running || (running.spec.state === 'rotating' && !running.isAwaited);
  }

  /** False if it has ended, or must be planned anew when the motor is at rest. Never rejects. */
  private async admit(motion: Motion): Promise<boolean> {
    const { motor } = this;
    const replaces = motion.spec.whenBusy === 'replace';
    if (!(await this.prepare(motion, replaces))) return false;
    motor.disturbed.emit({ is: 'claimed', by: motion.spec });
    if (!replaces) return true;
    const running = motor.motion;
    if (running && (running.spec.style === 'exclusive' || running.spec.state === 'referencing')) {
      // It may give every position another meaning.
      motor.brake.apply().standstill.catch((error: unknown) => this.endPending(toError(error)));
      running.end(interrupted('replaced'));
      return false;
    }
    for (const earlier of this.admitted.all()) earlier.motion.end(interrupted('replaced'));
    if (motion.spec.style === 'verbatim')
      this.endPending(interrupted('replaced'), ({ ticket }) => ticket < motion.spec.ticket);
    return true;
  }

  /** Checks a request and perhaps plans it, and ends one that is bad. */
  private async prepare(motion: Motion, plans: boolean): Promise<boolean> {
    try {
      await this.unwound();
      await motion.spec.check();
      const { refusal } = this.motor.interlock;
      if (refusal) throw refusal;
      const ahead = this.admitted.first()?.motion ?? this.motor.motion;
      if (plans && !motion.hasEnded) {
        const replaces = motion.spec.whenBusy === 'replace';
        const leader = ahead?.plan ? ahead : this.motor.motion;
        motion.resolution = this.motor.registers.held(AP.microstepResolution);
        // A target in other microsteps is nothing to add to.
        const builds = replaces && leader?.resolution === motion.resolution;
        motion.plan = await motion.spec.plan(builds ? leader?.plan?.exactTarget : undefined);
      } else if (ahead?.spec.style === 'verbatim' && ahead.spec.state === 'referencing') {
        const text = `${this.motor.where} runs a raw search, which has no time limit, so no move can queue behind it. Use the reference node.`;
        throw new TmclError('TMCL_REJECTED', text);
      }
    } catch (error) {
      // The refusal may rest on values that a restart has just wiped, which is then the error to give.
      if (hasCode(error, 'TMCL_OUT_OF_RANGE')) await this.motor.upkeep.load().catch(ignore);
      motion.end(toError(error));
    }
    return !motion.hasEnded;
  }

  /** Resolves when the motion gives its turn back. */
  private async launch(motion: Motion): Promise<void> {
    const { motor } = this;
    if (!motion.plan) await this.prepare(motion, true);
    const { plan } = motion;
    if (!plan || motion.hasEnded) return;
    const replaced = motor.motion;
    this.remove(motion);
    motor.take(motion);
    replaced?.end(interrupted('replaced'));
    // Once its caller has been told, a rotation gives way to what is queued.
    void motion.outcome.catch(ignore).then(() => motor.module.sequencer.wake());
    await this.procedure;
    await new Promise<void>((giveBack) => {
      motion.keepTurn(giveBack);
      this.procedure = this.supervise(motion, () => plan.execute(motion)).then(giveBack);
    });
  }

  private async supervise(motion: Motion, execute: () => Promise<void>): Promise<void> {
    try {
      motion.life.throwIfEnded();
      await execute();
      motion.end();
    } catch (error) {
      if (motion.hasEnded) return;
      if (error instanceof TakenOver) this.motor.handOver(error.reason);
      else this.motor.fail(toError(error));
    }
  }
}
