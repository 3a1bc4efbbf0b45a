import { wasLost } from '../arbiter/failures';
import { TmclError } from '../errors';
import type { Lifetime } from '../async/lifetime';
import type { Command } from '../protocol/command';
import { AP } from '../protocol/parameter-numbers';
import { effectOf } from '../protocol/traits';
import type { Drive } from './drive';
import type { Overrides } from './motor-settings';
import type { Condition, Expectation } from './tracker';
import type { Interruption } from './verdict';

/** In raw units. `started` is the end of a motion that nobody waits for. */
export type Outcome =
  | { readonly kind: 'done' | 'started'; readonly value: number }
  | { readonly kind: 'interrupted'; readonly reason: Interruption };

/** The motion that a run carries out. */
export interface RunSubject {
  /** Ends with the motion, and takes its queued frames and waits with it. */
  readonly life: Lifetime;
  readonly isAwaited: boolean;
  /** The motor may be moving on its behalf. */
  holdsMotor: boolean;
  /** Tells the caller, if that is still to do. The motion goes on. */
  report(outcome: Outcome): void;
}

/** Thrown by a wait when something other than the host has taken the motor over. */
export class TakenOver extends Error {
  constructor(readonly reason: Interruption) {
    super(reason);
  }
}

/** What a plan may do with the motor. Every step fails once its motion has ended. */
export class Run {
  /** The motor still follows the motion that this one replaces. */
  takesOver: boolean;

  constructor(
    readonly motor: Drive,
    private readonly motion: RunSubject,
    /** Lets the next request be looked at. */
    private readonly onStarted: () => void,
  ) {
    this.takesOver = motion.holdsMotor;
  }

  get nowMs(): number {
    return this.motor.module.clock.nowMs();
  }

  report(outcome: Outcome): void {
    this.motion.report(outcome);
  }

  throwIfEnded(): void {
    this.motion.life.throwIfEnded();
  }

  lend(overrides: Overrides): Promise<void> {
    return this.motor.settings.lend(overrides, this.motion.life);
  }

  /**
   * Sends the command that sets the motor going, and gives the value of its reply.
   * @param lastCheck May refuse in the light of what the checks before the command have found.
   */
  async start(command: Command, expectation: Expectation, lastCheck?: () => void): Promise<number> {
    const { module, tracker } = this.motor;
    const owner = this.motion.life;
    const mayResend = effectOf(command) !== 'once';
    // The resend is ours and not the bus's: the silence may have been a restart.
    for (let triesLeft = module.arbiter.retries; ; triesLeft--) {
      await this.prepare();
      lastCheck?.();
      this.takesOver = false;
      this.motion.holdsMotor = true;
      tracker.expect(expectation.kind === 'stop' ? expectation : { kind: 'changing' });
      try {
        const { value } = await module.request(command, {
          owner,
          retries: mayResend ? 0 : undefined,
        });
        this.started(expectation);
        return value;
      } catch (error) {
        if (!mayResend || !wasLost(error) || triesLeft <= 0) throw error;
      }
    }
  }

  started(expectation: Expectation): void {
    this.throwIfEnded();
    this.motion.holdsMotor = true;
    this.motor.tracker.expect(expectation);
    this.onStarted();
  }

  /** Lets a restart or a stall be found, whose flag the next motion command would wipe. */
  async prepare(): Promise<void> {
    this.throwIfEnded();
    await this.motor.module.checkRestart();
    this.throwIfEnded();
    if (this.motion.holdsMotor || this.motor.caresForStalls) await this.motor.readFlags();
    this.throwIfEnded();
    if (this.takesOver && !this.motor.flags.areConclusive) await this.explainRest();
    this.throwIfEnded();
  }

  /** A fault or a takeover ends the wait too. */
  until<T>(condition: Condition<T>, deadlineMs?: () => number): Promise<T> {
    return this.motor.tracker
      .until<{ result: T } | Error>(
        async (sighting, inspect) => {
          const { verdict } = sighting;
          if (verdict instanceof TmclError) return verdict;
          if (verdict === 'stopped' || verdict === 'replaced') return new TakenOver(verdict);
          const result = await condition(sighting, inspect);
          return result === undefined ? undefined : { result };
        },
        { owner: this.motion.life, deadlineMs, patient: () => !this.motion.isAwaited },
      )
      .then((end) => {
        if (end instanceof Error) throw end;
        return end.result;
      });
  }

  /** Without flags, only a full look tells a stall, and only until the motor is started again. */
  private async explainRest(): Promise<void> {
    const { settings, tracker } = this.motor;
    if ((await settings.read(AP.actualVelocity)) !== 0) return;
    await tracker.until(() => true, { owner: this.motion.life });
  }
}
