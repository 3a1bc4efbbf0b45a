import type { Command, Reply } from '../protocol/command';
import { type Effect, Op } from '../protocol/instructions';
import { Status } from '../protocol/status';
import type { FenceStep } from './fence';
import { type Ledger, sameReply } from './ledger';

export interface ExchangeRules {
  readonly effect: Effect;
  readonly retries: number;
  /** A stop does not wait for a fence. */
  readonly urgent: boolean;
}

export type Failure = 'silent' | 'damaged' | 'outcomeUnknown';

/** What a reply or a time-out leads to. */
export type Step =
  /** Not for us: keep waiting. */
  | { readonly kind: 'ignore' }
  /** The module is in step: send the next frame. */
  | { readonly kind: 'proceed' }
  /** The frame failed: send the next when it is this module's turn again. */
  | { readonly kind: 'retry' }
  | { readonly kind: 'answered'; readonly reply: Reply }
  | { readonly kind: 'failed'; readonly failure: Failure };

type State =
  | { readonly name: 'ready' }
  | { readonly name: 'fencing'; readonly step: FenceStep; readonly rest: readonly FenceStep[] }
  /** The fence has a reply, and a roll call waits for more. */
  | {
      readonly name: 'counting';
      readonly step: FenceStep;
      readonly reply: Reply;
      readonly atMs: number;
    }
  | { readonly name: 'midFence'; readonly rest: readonly FenceStep[] }
  | { readonly name: 'fenced' }
  | { readonly name: 'asking'; readonly reportedDamaged: boolean };

const READY: State = { name: 'ready' };
const FENCED: State = { name: 'fenced' };
const ASKING: State = { name: 'asking', reportedDamaged: false };
const IGNORE: Step = { kind: 'ignore' };
const PROCEED: Step = { kind: 'proceed' };
/** Only an ASCII reply, one with rivals or one among strays can be in doubt again after a fence. */
const MOST_DOUBTS = 4;

/** One request from its first frame to its outcome, as a state machine without I/O or timers. */
export class Exchange {
  /** How often the command itself has gone out. */
  timesSent = 0;
  /** When it last did. */
  sentAtMs = 0;
  private state: State = READY;
  /** These two as they were before the last frame. */
  private stateBefore: State = READY;
  private sentBeforeAtMs = 0;
  private failures = 0;
  private doubts = 0;
  private refusedWith: number | undefined;
  /** Replies that had rivals, and have not come often enough to be believed. */
  private unconfirmed: Reply[] | undefined;

  constructor(
    readonly command: Command,
    readonly rules: ExchangeRules,
    private readonly ledger: Ledger,
  ) {}

  /** The frame to send now: the command, or a fence that has to come before it. */
  nextFrame(nowMs: number, downloading: boolean): Command {
    const [step, ...rest] = this.fenceToSend(nowMs, downloading);
    this.stateBefore = this.state;
    this.state = step ? { name: 'fencing', step, rest } : ASKING;
    if (step) {
      this.ledger.fenceSent(step);
      return step.command;
    }
    this.timesSent++;
    this.sentBeforeAtMs = this.sentAtMs;
    this.sentAtMs = nowMs;
    this.ledger.sent(this.command);
    return this.command;
  }

  /** Undoes `nextFrame`, since the link had no room for that frame. */
  notSent(frame: Command): void {
    this.ledger.notSent(frame);
    if (this.state.name === 'asking') {
      this.timesSent--;
      this.sentAtMs = this.sentBeforeAtMs;
    }
    this.state = this.stateBefore;
  }

  /** Another frame has gone to the module, so a fence that was passed counts no more. */
  overtaken(): void {
    this.state = READY;
  }

  /** @param rivals How many frames that are not the answer could look like this reply. */
  onReply(reply: Reply, nowMs: number, rivals: number): Step {
    const { state } = this;
    if (state.name === 'counting') return this.onFenceReply(state.step, reply, nowMs);
    if (state.name !== 'fencing' && state.name !== 'asking') return IGNORE;
    // This status comes with opcode 0, whatever the request was.
    if (reply.status === Status.badChecksum) return this.onDamaged();
    if (state.name === 'asking' && this.wasGarbled(reply)) return this.fail('damaged');
    if (state.name === 'asking') return this.onAnswer(reply, nowMs, rivals);
    if (state.rest.length === 0) return this.onFenceReply(state.step, reply, nowMs);
    if (!state.step.isAnsweredBy(reply)) return IGNORE;
    this.state = { name: 'midFence', rest: state.rest };
    return PROCEED;
  }

  onTimeout(): Step {
    const { state } = this;
    if (state.name === 'counting') {
      this.ledger.rollCall?.end(state.atMs);
      return this.pass(state.step, state.reply, state.atMs);
    }
    if (state.name !== 'asking' || this.rules.effect !== 'once') return this.fail('silent');
    const notExecuted = state.reportedDamaged && this.ledger.isClean;
    this.ledger.trouble();
    this.state = READY;
    return { kind: 'failed', failure: notExecuted ? 'damaged' : 'outcomeUnknown' };
  }

  private fenceToSend(nowMs: number, downloading: boolean): readonly FenceStep[] {
    const { state, command, ledger, rules } = this;
    if (state.name === 'midFence') return state.rest;
    if (rules.urgent || (state.name === 'fenced' && !ledger.awaits(command))) return [];
    return ledger.needsFence(command, rules.effect, nowMs)
      ? ledger.fenceFor(command, downloading)
      : [];
  }

  private onFenceReply(step: FenceStep, reply: Reply, atMs: number): Step {
    if (!step.isAnsweredBy(reply)) return IGNORE;
    if (this.ledger.rollCall?.hear() ?? true) return this.pass(step, reply, atMs);
    this.state = { name: 'counting', step, reply, atMs };
    return IGNORE;
  }

  private pass(step: FenceStep, reply: Reply, atMs: number): Step {
    this.ledger.fenced(step, reply, atMs);
    this.state = FENCED;
    return PROCEED;
  }

  private onAnswer(reply: Reply, nowMs: number, rivals: number): Step {
    const { command, ledger, rules } = this;
    if (!ledger.fits(command, reply)) return IGNORE;
    // It cannot be asked again. If this is a duplicate, the real reply follows.
    if (rules.effect === 'once' && ledger.looksDuplicated(command, reply, this.sentAtMs))
      return IGNORE;
    this.state = READY;
    if (rivals > 0 && this.timesSeen(reply) < rivals) return this.askAgain(reply, rivals);
    if (rules.effect !== 'once' && this.isInDoubt(reply)) {
      this.doubts++;
      if (reply.status !== Status.ok) this.refusedWith = reply.status;
      ledger.trouble();
      return PROCEED;
    }
    ledger.answered(command, rules.effect, reply, this.sentAtMs, nowMs);
    return { kind: 'answered', reply };
  }

  /** Every module knows these two, so this refusal must not pass for a parameter that it lacks. */
  private wasGarbled({ status }: Reply): boolean {
    const { opcode } = this.command;
    return (
      this.ledger.ascii &&
      status === Status.unknownOpcode &&
      (opcode === Op.GAP || opcode === Op.GGP)
    );
  }

  private timesSeen(reply: Reply): number {
    return this.unconfirmed?.filter((earlier) => sameReply(earlier, reply)).length ?? 0;
  }

  /** Only reads have rivals. The true reply can be had any number of times, and a rival once. */
  private askAgain(reply: Reply, rivals: number): Step {
    if ((this.unconfirmed ??= []).push(reply) > rivals + MOST_DOUBTS) return this.fail('damaged');
    this.ledger.trouble();
    return PROCEED;
  }

  private isInDoubt(reply: Reply): boolean {
    const { ledger, rules } = this;
    if (this.doubts >= MOST_DOUBTS) return false;
    if (rules.effect === 'read' && ledger.rollCall?.isInDoubt) return true;
    // Without a checksum, a module refuses a damaged request just as it does a wrong one.
    if (ledger.ascii && reply.status !== Status.ok) {
      return rules.urgent || reply.status !== this.refusedWith;
    }
    return !rules.urgent && ledger.looksDuplicated(this.command, reply, this.sentAtMs);
  }

  private onDamaged(): Step {
    if (this.state.name !== 'asking' || this.rules.effect !== 'once') return this.fail('damaged');
    // The complaint may be about noise, with the real reply still to come.
    this.state = { name: 'asking', reportedDamaged: true };
    return IGNORE;
  }

  private fail(failure: Failure): Step {
    this.ledger.trouble();
    this.state = READY;
    return ++this.failures > this.rules.retries ? { kind: 'failed', failure } : { kind: 'retry' };
  }
}
