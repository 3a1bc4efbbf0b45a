import { Lifetime } from '../async/lifetime';
import { type GiveBack, type Sequencer, takeTicket } from '../module/sequencer';
import type { Checks } from './basics';
import type { Interruption } from './judge';

export type WhenBusy = 'replace' | 'queue';

/** `started` is the end of a motion that nobody waits for. */
export type MotionResult =
  | { readonly outcome: 'done' | 'started'; readonly value: number; readonly triggeredAt?: number }
  | { readonly outcome: 'interrupted'; readonly reason: Interruption };

export interface Plan {
  /** Where it ends, in microsteps with their fraction, so that a relative move can add to it. */
  readonly exactTarget?: number;
  execute(motion: Motion): Promise<void>;
}

export interface MotionSpec {
  readonly state: 'moving' | 'rotating' | 'referencing';
  /**
   * `steered` can be paused, overridden and taken over at speed. `exclusive` has settings of its
   * own, and is brought to rest before anything else begins. `verbatim` is a command as written.
   */
  readonly style: 'steered' | 'exclusive' | 'verbatim';
  readonly whenBusy: WhenBusy;
  readonly ticket: number;
  /** The motion is withdrawn when one of them ends. */
  readonly owners: readonly Lifetime[];
  readonly stopsWithOwner: boolean;
  /** It is stopped after this long, unless another has taken its place. */
  readonly leaseMs?: number;
  readonly checks: Checks;
  /** Awaited right before the first command, so that several motors can start together. */
  readonly gate?: () => Promise<void>;
  /** Readies the axis and refuses what can be refused now. It must not disturb a running motion. */
  check(): Promise<void>;
  /** @param heading The exact target that the motor is about to head for, or does, if any. */
  plan(heading: number | undefined): Promise<Plan> | Plan;
}

/** What whoever keeps a motor between two motions has to hear of. */
export type Disturbance =
  /** A motion has passed its checks, and will get the motor. */
  | { readonly is: 'claimed'; readonly by: MotionSpec }
  /** A stop, a fault or a takeover has ended its motions, or would have if it had any. */
  | { readonly is: 'ended'; readonly result: MotionResult | Error }
  /** It is not where it came to rest. A restart that is yet to be found looks the same. */
  | { readonly is: 'moved' };

/** Thrown by a wait when something other than the host has taken the motor over. */
export class TakenOver extends Error {
  constructor(readonly reason: Interruption) {
    super(reason);
  }
}

/** These end the steps of a motion. Its caller never sees them. */
const ENDED = new Error('The motion has ended.');
export const RESTEERED = new Error('The motion is to be aimed anew.');

export function interrupted(reason: Interruption): MotionResult {
  return { outcome: 'interrupted', reason };
}

/** A job that moves a motor. Its caller is told exactly once, and it may go on after that. */
export class Motion {
  readonly outcome: Promise<MotionResult>;
  readonly life = new Lifetime();
  /** Owns its frames and waits. Ends with it, and whenever its present leg is to be sent anew. */
  steering = new Lifetime();
  plan: Plan | undefined;
  /** The microstep resolution that the plan counts in. */
  resolution: number | undefined;
  /** A command of its own has gone out. */
  hasSent = false;
  /** The module has confirmed one. */
  hasStarted = false;
  /** How many more misses it may make up. */
  corrections = 0;
  pausedMs = 0;
  /** It has lived through this outage, so another leg would come late. */
  outage: Error | undefined;
  /** Set while a stall is the goal, as in homing against an end stop. */
  onStall: (() => void) | undefined;
  /** Set while it has the module's turn. */
  private turn: GiveBack | undefined;
  private caller: { resolve(outcome: MotionResult): void; reject(error: Error): void } | undefined;

  constructor(
    readonly spec: MotionSpec,
    private readonly sequencer: Sequencer,
  ) {
    this.outcome = new Promise((resolve, reject) => (this.caller = { resolve, reject }));
  }

  get isAwaited(): boolean {
    return this.caller !== undefined;
  }

  get hasEnded(): boolean {
    return this.life.reason !== undefined;
  }

  /** Tells the caller, if that is still to do. */
  report(result: MotionResult | Error): void {
    const { caller } = this;
    this.caller = undefined;
    if (result instanceof Error) caller?.reject(result);
    else caller?.resolve(result);
  }

  end(result?: MotionResult | Error): void {
    if (result) this.report(result);
    this.steering.end(ENDED);
    this.life.end(ENDED);
  }

  resteer(): void {
    if (this.hasEnded) return;
    const { steering } = this;
    this.steering = new Lifetime();
    this.outage = undefined;
    steering.end(RESTEERED);
  }

  keepTurn(giveBack: GiveBack): void {
    this.turn = giveBack;
  }

  /** Before any wait that is longer than an exchange. */
  giveTurnBack(): void {
    this.turn?.();
    this.turn = undefined;
  }

  /** Its first leg has the turn in which it began, and a verbatim one its caller's. Others queue. */
  async inTurn<T>(owner: Lifetime, work: () => Promise<T>): Promise<T> {
    if (this.turn || this.spec.style === 'verbatim')
      return work().finally(() => this.giveTurnBack());
    const workInTurn = (giveBack: GiveBack): Promise<T> => {
      this.keepTurn(giveBack);
      return this.inTurn(owner, work);
    };
    return this.sequencer.run(workInTurn, { ticket: takeTicket(), owners: [owner] });
  }
}
