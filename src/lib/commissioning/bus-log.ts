import type { Arbiter, Traffic } from '../arbiter/arbiter';
import type { Command, Reply } from '../protocol/command';
import { formatCommand } from '../protocol/mnemonic';
import { isRejection } from '../protocol/status';
import { effectOf } from '../protocol/traits';
import type { Unsubscribe } from '../async/signal';

export type Answer = Pick<Reply, 'status' | 'value' | 'text'> | 'awaited' | 'none';

/** A request with its reply, or without `request`, a reply that nobody was waiting for. */
export interface LoggedExchange {
  readonly atMs: number;
  readonly address?: number;
  readonly request?: string;
  readonly answer: Answer;
}

export interface BusReport {
  readonly frames: number;
  readonly retries: number;
  readonly timeouts: number;
  /** The share of the last seconds in which a request was waiting for its reply, 0 to 1. */
  readonly load: number;
  readonly nowMs: number;
  /** Oldest first. */
  readonly exchanges: LoggedExchange[];
}

interface Entry extends Omit<LoggedExchange, 'request' | 'answer'> {
  readonly command?: Command;
  answer: Answer;
}

const MOST_ENTRIES = 100;
const LOAD_WINDOW_MS = 2000;

/** The recent traffic of a bus, from when this is made until it is stopped. */
export class BusLog {
  readonly stop: Unsubscribe;
  private readonly all: Entry[] = [];
  /** Kept apart, since polls push everything else out of `all` within a second. */
  private readonly notable: Entry[] = [];
  private readonly awaited = new Map<number, Entry>();
  private marks: { atMs: number; busyMs: number }[] = [];

  constructor(private readonly arbiter: Arbiter) {
    this.stop = arbiter.traffic.on((traffic) => this.record(traffic));
    this.measureLoad();
  }

  /** @param withReadings Whether to list the readings that went well, which polls are made of. */
  report(withReadings: boolean): BusReport {
    const { frames, retries, timeouts } = this.arbiter.counters;
    const exchanges = (withReadings ? this.all : this.notable).map(({ command, ...entry }) => ({
      ...entry,
      request: command && formatCommand(command),
    }));
    const nowMs = this.arbiter.clock.nowMs();
    return { frames, retries, timeouts, load: this.measureLoad(), nowMs, exchanges };
  }

  private record(traffic: Traffic): void {
    if (traffic.kind === 'request') {
      const { address, command } = traffic;
      this.settle(this.awaited.get(address), 'none');
      const entry = this.add({ address, command, answer: 'awaited' });
      this.awaited.set(address, entry);
      if (!isReading(command)) keep(this.notable, entry);
    } else if (traffic.kind === 'unanswered') {
      this.settle(this.awaited.get(traffic.address), 'none');
    } else {
      const { address, status, value, text } = traffic.reply;
      const answer = { status, value, text };
      const asked = [...this.awaited.values()].find((it) => answers(traffic.reply, it));
      if (asked) this.settle(asked, answer);
      else keep(this.notable, this.add({ address, answer }));
    }
  }

  private add(entry: Omit<Entry, 'atMs'>): Entry {
    return keep(this.all, { ...entry, atMs: this.arbiter.clock.nowMs() });
  }

  private settle(entry: Entry | undefined, answer: Exclude<Answer, 'awaited'>): void {
    if (entry?.address === undefined) return;
    entry.answer = answer;
    this.awaited.delete(entry.address);
    const failed = answer === 'none' || isRejection(answer.status);
    if (failed && !this.notable.includes(entry)) keep(this.notable, entry);
  }

  private measureLoad(): number {
    const now = { atMs: this.arbiter.clock.nowMs(), busyMs: this.arbiter.counters.busyMs };
    const from = this.marks.findLastIndex(({ atMs }) => atMs <= now.atMs - LOAD_WINDOW_MS);
    this.marks = [...this.marks.slice(Math.max(from, 0)), now];
    const [then = now] = this.marks;
    // On CAN several requests can wait at once.
    return Math.min(1, (now.busyMs - then.busyMs) / (now.atMs - then.atMs) || 0);
  }
}

/** A reply has only the low byte of a CAN id, and special and ASCII replies leave parts out. */
function answers(reply: Reply, { command, address = 0 }: Entry): boolean {
  const fromThere = reply.address === undefined || reply.address === (address & 0xff);
  return fromThere && (reply.opcode === undefined || reply.opcode === command?.opcode);
}

function isReading(command: Command): boolean {
  return effectOf(command) === 'read';
}

function keep(list: Entry[], entry: Entry): Entry {
  if (list.push(entry) > MOST_ENTRIES) list.shift();
  return entry;
}
