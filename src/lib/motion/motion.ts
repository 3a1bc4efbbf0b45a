import { Lifetime } from '../async/lifetime';
import type { Unsubscribe } from '../async/signal';
import type { Outcome, Run, RunSubject } from './run';
import type { Survey } from './survey';

export type { Outcome };

export type WhenBusy = 'replace' | 'queue';

export interface Plan {
  /** Where it ends, in microsteps with their fraction, so that a relative move can add to it. */
  readonly exactTarget?: number;
  execute(run: Run): Promise<void>;
}

export interface MotionSpec {
  readonly state: 'moving' | 'rotating' | 'referencing';
  readonly whenBusy: WhenBusy;
  /** It has no time limit and must not be cut short, so nothing can queue behind it. */
  readonly isOpenEnded?: boolean;
  /** The motion is withdrawn when one of them ends. */
  readonly owners: readonly Lifetime[];
  readonly stopsWithOwner: boolean;
  /** Readies the axis and refuses what can be refused now. It must not disturb a running motion. */
  check(survey: Survey): Promise<void>;
  /** @param heading The exact target that the motor is about to head for, or does, if any. */
  plan(survey: Survey, heading: number | undefined): Promise<Plan>;
}

/** Ends a procedure that has been interrupted or has ended; its caller never sees this. */
const SUPERSEDED = new Error('The motion has ended.');

/** One request for motion, from its arrival to its end. Its caller is told exactly once. */
export class Motion implements RunSubject {
  readonly outcome: Promise<Outcome>;
  readonly life = new Lifetime();
  plan: Plan | undefined;
  holdsMotor = false;
  private caller: { resolve(outcome: Outcome): void; reject(error: Error): void } | undefined;
  private readonly subscriptions: Unsubscribe[];

  constructor(
    readonly spec: MotionSpec,
    onOwnerEnd: (motion: Motion, reason: Error) => void,
  ) {
    this.outcome = new Promise((resolve, reject) => (this.caller = { resolve, reject }));
    this.subscriptions = spec.owners.map((owner) =>
      owner.onEnd((reason) => onOwnerEnd(this, reason)),
    );
  }

  get isAwaited(): boolean {
    return this.caller !== undefined;
  }

  get hasEnded(): boolean {
    return this.life.reason !== undefined;
  }

  report(result: Outcome | Error): void {
    const { caller } = this;
    this.caller = undefined;
    if (result instanceof Error) caller?.reject(result);
    else caller?.resolve(result);
  }

  end(result?: Outcome | Error): void {
    if (result) this.report(result);
    for (const unsubscribe of this.subscriptions) unsubscribe();
    this.life.end(SUPERSEDED);
  }
}
