import type { Clock, Timer } from '../async/clock';
import { toError } from '../errors';
import { type Command, commandKey } from '../protocol/command';

/** The readings of one round. However many watchers ask for a value, it costs one exchange. */
export interface Round {
  read(command: Command): Promise<number>;
  /** For a watcher to which the order of readings matters. Later watchers get this value. */
  readAnew(command: Command): Promise<number>;
}

export interface Watcher {
  readonly intervalMs: number;
  /** Served before the others, so that they can share what it reads anew. */
  readonly leads?: boolean;
  /** May give the time of its next look, in place of the interval. */
  look(round: Round): Promise<number | undefined>;
  /** The next look comes all the same. */
  onError(error: Error): void;
}

export interface Watch {
  lookNow(): void;
  stop(): void;
}

/** The least wait after a failed look, which keeps a process idle while its module is away. */
const AFTER_ERROR_MS = 250;

/** The one poll of a module. A round starts only when the last has ended, so a slow line stretches it. */
export class Poller {
  private readonly dueAtMs = new Map<Watcher, number>();
  private timer: Timer | undefined;
  private running = false;

  constructor(
    private readonly clock: Clock,
    private readonly read: (command: Command) => Promise<number>,
  ) {}

  watch(watcher: Watcher): Watch {
    const lookNow = (): void => {
      if (!this.dueAtMs.has(watcher)) return;
      this.dueAtMs.set(watcher, -Infinity);
      this.schedule();
    };
    const stop = (): void => {
      this.dueAtMs.delete(watcher);
      this.schedule();
    };
    this.dueAtMs.set(watcher, Infinity);
    lookNow();
    return { lookNow, stop };
  }

  lookNow(): void {
    for (const watcher of this.dueAtMs.keys()) this.dueAtMs.set(watcher, -Infinity);
    this.schedule();
  }

  close(): void {
    this.dueAtMs.clear();
    this.timer?.cancel();
  }

  private schedule(): void {
    this.timer?.cancel();
    if (this.running || this.dueAtMs.size === 0) return;
    let earliestMs = Infinity;
    for (const atMs of this.dueAtMs.values()) earliestMs = Math.min(earliestMs, atMs);
    this.timer = this.clock.after(earliestMs - this.clock.nowMs(), () => {
      // A timer can fire a little early by the clock's reckoning.
      void this.run(Math.max(earliestMs, this.clock.nowMs()));
    });
  }

  private async run(startMs: number): Promise<void> {
    this.running = true;
    const round = newRound(this.read);
    const due: Watcher[] = [];
    for (const [watcher, atMs] of this.dueAtMs) {
      if (atMs <= startMs) due[watcher.leads ? 'unshift' : 'push'](watcher);
    }
    for (const watcher of due) {
      if (!this.dueAtMs.has(watcher)) continue;
      this.dueAtMs.set(watcher, Infinity);
      const nextMs = await this.serve(watcher, round, startMs);
      const askedForMs = this.dueAtMs.get(watcher);
      if (askedForMs !== undefined) this.dueAtMs.set(watcher, Math.min(askedForMs, nextMs));
    }
    this.running = false;
    this.schedule();
  }

  private async serve(watcher: Watcher, round: Round, startMs: number): Promise<number> {
    try {
      return (await watcher.look(round)) ?? nextTick(startMs, watcher.intervalMs);
    } catch (error) {
      if (this.dueAtMs.has(watcher)) watcher.onError(toError(error));
      return nextTick(this.clock.nowMs(), Math.max(watcher.intervalMs, AFTER_ERROR_MS));
    }
  }
}

function newRound(read: (command: Command) => Promise<number>): Round {
  const readings = new Map<number, Promise<number>>();
  const readAnew = (command: Command): Promise<number> => {
    const reading = read(command);
    readings.set(commandKey(command), reading);
    return reading;
  };
  return { readAnew, read: (command) => readings.get(commandKey(command)) ?? readAnew(command) };
}

/** Looks fall on a grid, so that watchers with the same interval share their rounds. */
function nextTick(afterMs: number, intervalMs: number): number {
  return (Math.floor(afterMs / intervalMs) + 1) * intervalMs;
}
