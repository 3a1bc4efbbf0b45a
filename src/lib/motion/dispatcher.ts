import { TmclError, toError } from '../errors';
import { Fifo } from '../async/fifo';
import { Signal } from '../async/signal';
import { ignore } from '../async/single-flight';
import type { Drive } from './drive';
import { Motion, type MotionSpec, type Outcome } from './motion';
import { Run, TakenOver } from './run';
import { Survey } from './survey';
import type { Interruption } from './verdict';

/** What the dispatcher leaves to the motor. */
export interface Supervisor {
  /** The running motion has failed, and the motor must be stopped. */
  onFault(error: Error): void;
  /** The owner of the running motion has gone, and wants the motor stopped. */
  onOrphaned(): void;
}

/**
 * Gives the motor to one motion at a time. A request is checked, and if it replaces others planned,
 * before it disturbs them, so that a bad request changes nothing. Of several that replace one
 * another only the last is sent, so that a flood of them cannot make the motor lag.
 */
export class Dispatcher {
  readonly changed = new Signal();
  current: Motion | undefined;
  private readonly arrivals = new Fifo<Motion>();
  private readonly waiting = new Fifo<Motion>();
  /** The last procedure, which may still have a frame on the wire after its motion has ended. */
  private procedure: Promise<void> = Promise.resolve();
  private working: Promise<void> | undefined;
  private loansToReturn = false;

  constructor(
    private readonly drive: Drive,
    private readonly supervisor: Supervisor,
  ) {}

  get pending(): number {
    return this.arrivals.size + this.waiting.size;
  }

  submit(spec: MotionSpec): Promise<Outcome> {
    const motion = new Motion(spec, (orphan, reason) => this.withdraw(orphan, reason));
    this.arrivals.add(motion);
    this.proceed();
    return motion.outcome;
  }

  /** Ends the running motion and all that wait. */
  endAll(result: Outcome | Error): void {
    if (this.current) this.end(this.current, result);
    this.endPending(result);
  }

  endPending(result: Outcome | Error): void {
    for (const motion of [...this.waiting.all(), ...this.arrivals.all()]) this.end(motion, result);
  }

  /** Resolves when nothing more can be done for now, such as putting settings back. */
  async idle(): Promise<void> {
    while (this.working) await this.working;
  }

  /** Something has changed that may let a motion start, or lent settings go back. */
  proceed(): void {
    this.loansToReturn = true;
    this.working ??= this.work();
  }

  private async work(): Promise<void> {
    // Lets `working` be set first, and requests of the same tick be seen together.
    await Promise.resolve();
    for (let step = this.nextStep(); step; step = this.nextStep()) await step;
    this.working = undefined;
  }

  /** Never rejects: each step ends the motion that it fails. */
  private nextStep(): Promise<void> | undefined {
    // A stop is not replaced. Whatever comes after it starts from standstill.
    if (this.drive.brake.isBraking) return undefined;
    if (this.arrivals.size > 0) return this.admitArrivals();
    if (this.waiting.size > 0) return this.launchNext();
    return this.current || !this.loansToReturn ? undefined : this.returnLoans();
  }

  private launchNext(): Promise<void> | undefined {
    const next = this.waiting.first();
    const mayStart = next && !this.drive.brake.isBraking && this.mayStart(next);
    return mayStart ? this.launch(next) : undefined;
  }

  /** A rotation has no end to wait for, once it has reached its speed. */
  private mayStart({ spec }: Motion): boolean {
    const { current } = this;
    if (!current || spec.whenBusy === 'replace') return true;
    return current.spec.state === 'rotating' && !current.isAwaited;
  }

  private async admitArrivals(): Promise<void> {
    const survey = await this.newSurvey();
    const reference = this.current?.spec.state === 'referencing' ? this.current : undefined;
    for (const motion of this.arrivals.all()) {
      if (motion.hasEnded || !(await this.passes(motion, survey))) continue;
      // It may give every position another meaning, so what is left is planned anew without it.
      if (reference && motion.spec.whenBusy === 'replace') {
        this.displace(reference);
        return;
      }
      this.admit(motion);
    }
    // Before those that have come meanwhile, or a steady stream of them would hold everything up.
    await this.launchNext();
  }

  /** A procedure that has been cut short may still be writing the position. */
  private async newSurvey(): Promise<Survey> {
    if (!this.current) await this.procedure;
    return new Survey(this.drive);
  }

  /** Checks and plans a request, and ends one that is bad. */
  private async passes(motion: Motion, survey: Survey): Promise<boolean> {
    try {
      await motion.spec.check(survey);
      if (motion.spec.whenBusy === 'queue') this.requireEndInSight();
      else if (!motion.hasEnded) motion.plan = await motion.spec.plan(survey, this.heading());
    } catch (error) {
      const { station } = this.drive.module;
      const wasAwaited = !motion.hasEnded;
      this.end(motion, toError(error));
      // Left to find it out one by one, they would pile up behind their time-outs.
      if (wasAwaited && station.presence.state === 'offline') this.endPending(station.silence());
    }
    return !motion.hasEnded;
  }

  /** A search is not a motion that the next command simply takes over. */
  private displace(reference: Motion): void {
    if (reference.hasEnded) return;
    this.end(reference, interrupted('replaced'));
    this.drive.brake.apply().standstill.catch((error: unknown) => this.endPending(toError(error)));
  }

  private admit(motion: Motion): void {
    if (!this.arrivals.delete(motion)) return;
    if (motion.spec.whenBusy === 'replace') {
      for (const earlier of this.waiting.all()) this.end(earlier, interrupted('replaced'));
    }
    this.waiting.add(motion);
  }

  private requireEndInSight(): void {
    if (!(this.waiting.first() ?? this.current)?.spec.isOpenEnded) return;
    const text = `${this.drive.where} runs a raw search, which has no time limit, so no move can queue behind it. Use the reference node.`;
    throw new TmclError('TMCL_REJECTED', text);
  }

  private heading(): number | undefined {
    const next = this.waiting.first();
    return (next?.plan ?? this.current?.plan)?.exactTarget;
  }

  private async launch(motion: Motion): Promise<void> {
    try {
      if (!motion.plan) {
        const survey = await this.newSurvey();
        await motion.spec.check(survey);
        motion.plan = await motion.spec.plan(survey, undefined);
      }
    } catch (error) {
      this.end(motion, toError(error));
      return;
    }
    if (!this.waiting.delete(motion)) return;
    const { plan } = motion;
    const replaced = this.current;
    motion.holdsMotor = replaced?.holdsMotor ?? false;
    this.current = motion;
    replaced?.end(interrupted('replaced'));
    this.changed.emit();
    // Once its caller has been told, a rotation gives way to what is queued.
    void motion.outcome.catch(ignore).then(() => this.proceed());
    await this.procedure;
    await new Promise<void>((started) => {
      const run = new Run(this.drive, motion, started);
      this.procedure = this.supervise(motion, () => plan.execute(run)).then(started);
    });
  }

  private async supervise(motion: Motion, execute: () => Promise<void>): Promise<void> {
    try {
      motion.life.throwIfEnded();
      await execute();
      this.end(motion);
    } catch (error) {
      if (motion.hasEnded) return;
      if (error instanceof TakenOver) {
        this.endAll(interrupted(error.reason));
      } else if (motion.holdsMotor) {
        this.supervisor.onFault(toError(error));
      } else {
        this.endAll(toError(error));
      }
    }
  }

  private withdraw(motion: Motion, reason: Error): void {
    if (motion !== this.current || !motion.holdsMotor) return this.end(motion, reason);
    motion.report(reason);
    if (motion.spec.stopsWithOwner) this.supervisor.onOrphaned();
  }

  private end(motion: Motion, result?: Outcome | Error): void {
    this.arrivals.delete(motion);
    this.waiting.delete(motion);
    motion.end(result);
    if (motion !== this.current) return;
    this.current = undefined;
    if (!this.drive.brake.isBraking) this.drive.tracker.release();
    this.changed.emit();
    this.proceed();
  }

  /** What cannot be put back now stays noted, and goes back before the next motion. */
  private async returnLoans(): Promise<void> {
    this.loansToReturn = false;
    await this.procedure;
    if (!this.drive.settings.hasLoans) return;
    await this.drive.exclusively(() => this.drive.settings.lend(new Map())).catch(ignore);
  }
}

export function interrupted(reason: Interruption): Outcome {
  return { kind: 'interrupted', reason };
}
