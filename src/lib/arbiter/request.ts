import type { Lifetime } from '../async/lifetime';
import type { Command, Reply } from '../protocol/command';
import type { Effect } from '../protocol/instructions';
import type { Unsubscribe } from '../async/signal';
import type { Exchange } from './exchange';

/**
 * `stop` overtakes everything and is kept until it has been delivered. A write that belongs to a
 * stop, such as its deceleration, has this priority too, but goes behind the stops themselves.
 * `poll` yields to `command` but is never starved, since moves end through polls.
 */
export type Priority = 'stop' | 'command' | 'poll';

export interface RequestOptions {
  /** Default `command`. */
  readonly priority?: Priority;
  /** When it ends, the request is withdrawn. A frame on the wire is still waited for. */
  readonly owner?: Lifetime;
  /** For a caller that knows better than the instruction table whether a resend is safe. */
  readonly effect?: Effect;
  /** In place of the bus's setting. */
  readonly retries?: number;
}

/** A command that has gone out; without a reply, nobody knows whether it was executed. */
export interface Executed {
  readonly command: Command;
  readonly reply: Reply | undefined;
  /** A copy of it went unanswered, so a flag that clears on reading may be lost. */
  readonly repeated: boolean;
  readonly sentAtMs: number;
}

interface Waiter {
  resolve(reply: Reply): void;
  reject(error: Error): void;
}

/** A command in a station's queue, and those who wait for it. Each of them is told once. */
export class Request {
  /** Set when it must not be sent again, though a frame of it is on the wire. */
  withdrawnFor: Error | undefined;
  /** The module was found in download mode, and stored the command instead of executing it. */
  wasStored = false;
  private waiters: Waiter[] = [];
  private stopListening: Unsubscribe | undefined;

  constructor(
    readonly exchange: Exchange,
    readonly priority: Priority,
    readonly effect: Effect,
    readonly owner: Lifetime | undefined,
  ) {}

  get command(): Command {
    return this.exchange.command;
  }

  get isUrgent(): boolean {
    return this.exchange.rules.urgent;
  }

  outcome(): Promise<Reply> {
    return new Promise((resolve, reject) => {
      // There is nearly always just one, and a push would make room for 17.
      if (this.waiters.length === 0) this.waiters = [{ resolve, reject }];
      else this.waiters.push({ resolve, reject });
    });
  }

  executed(reply: Reply | undefined): Executed {
    const { command, timesSent, sentAtMs } = this.exchange;
    return { command, reply, repeated: !reply || timesSent > 1, sentAtMs };
  }

  whenOwnerEnds(listener: (reason: Error) => void): void {
    this.stopListening = this.owner?.onEnd(listener);
  }

  /** Takes over the waiters of a request that this one makes needless. */
  absorb(other: Request): void {
    // Ours are few and theirs may be thousands, so theirs are not copied.
    const waiters = other.release();
    waiters.push(...this.waiters);
    this.waiters = waiters;
  }

  resolve(reply: Reply): void {
    for (const waiter of this.release()) waiter.resolve(reply);
  }

  reject(error: Error): void {
    for (const waiter of this.release()) waiter.reject(error);
  }

  private release(): Waiter[] {
    const { waiters } = this;
    this.waiters = [];
    this.stopListening?.();
    return waiters;
  }
}
