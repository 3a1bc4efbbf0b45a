import type { Clock, Timer } from '../async/clock';

/** A lane, as the window sees it. */
export interface Sender {
  readonly owesStop: boolean;
  /** Its last frame went unanswered. This does not change while the next is in flight. */
  readonly isSilent: boolean;
  /** Sends its next frame, if it has one, and calls `enter` for it. */
  sendNext(): void;
}

export interface WindowContext {
  readonly clock: Clock;
  readonly timeoutMs: number;
  readonly exchangeMs: number;
  /** The link's queue has had no room for longer than a request may wait. */
  stuck(): void;
}

/** Linux queues ten frames for a CAN interface, and a Lawicel stick may hold as few as eight. */
const MOST_FRAMES = 8;
const FULL_PAUSE_MS = 1;
const FULL_LIMIT_TIMEOUTS = 3;

/**
 * Bounds the frames that all lanes together have in flight, and holds the lanes back while the
 * link's queue is full. Requests wait in their own queues, where a stop can still cancel them.
 */
export class Window {
  private readonly size: number;
  private inFlight = 0;
  private silentInFlight = 0;
  /** In the order of their turns. */
  private readonly waiting = new Set<Sender>();
  private pause: Timer | undefined;
  private fullSinceMs: number | undefined;

  constructor(private readonly context: WindowContext) {
    // On a slow wire, the last reply must still come well within its time-out.
    const fitting = Math.floor(context.timeoutMs / (2 * context.exchangeMs));
    this.size = Math.max(1, Math.min(MOST_FRAMES, fitting));
  }

  /** The sender may have something to send: it does so now, or when its turn comes. */
  offer(sender: Sender): void {
    if (this.waiting.size === 0 && this.inFlight === 0 && !this.pause) {
      sender.sendNext();
      return;
    }
    this.waiting.add(sender);
    this.admit();
  }

  enter(sender: Sender): void {
    this.count(sender, 1);
  }

  /** The sender's frame is done with. It makes an offer afterwards, which moves the others on. */
  leave(sender: Sender): void {
    this.count(sender, -1);
    this.fullSinceMs = undefined;
  }

  /** The link had no room for the sender's frame. */
  refused(sender: Sender): void {
    const { clock, timeoutMs } = this.context;
    const sinceMs = (this.fullSinceMs ??= clock.nowMs());
    this.count(sender, -1);
    this.waiting.add(sender);
    this.pause ??= clock.after(FULL_PAUSE_MS, () => {
      this.pause = undefined;
      this.admit();
      if (!this.isPaused) this.fullSinceMs = undefined;
    });
    if (clock.nowMs() - sinceMs > FULL_LIMIT_TIMEOUTS * timeoutMs) this.context.stuck();
  }

  /** The link is down, and nothing is in flight any more. */
  clear(): void {
    this.pause?.cancel();
    this.pause = this.fullSinceMs = undefined;
    this.inFlight = this.silentInFlight = 0;
    this.waiting.clear();
  }

  private get isPaused(): boolean {
    return this.pause !== undefined;
  }

  private count({ isSilent }: Sender, change: 1 | -1): void {
    this.inFlight += change;
    if (isSilent) this.silentInFlight += change;
  }

  private admit(): void {
    while (this.inFlight < this.size && !this.isPaused) {
      const sender = this.next();
      if (!sender) return;
      this.waiting.delete(sender);
      sender.sendNext();
    }
  }

  /** Stops go first. Silent lanes keep a place for a whole time-out, so they get only half. */
  private next(): Sender | undefined {
    let silentStop: Sender | undefined;
    let other: Sender | undefined;
    for (const sender of this.waiting) {
      if (sender.owesStop && !sender.isSilent) return sender;
      if (sender.owesStop) silentStop ??= sender;
      else if (!sender.isSilent || this.silentInFlight < this.size / 2) other ??= sender;
    }
    return silentStop ?? other;
  }
}
