import type { Clock, Timer } from '../../async/clock';
import type { Channel, ChannelListener } from '../../transport/link';

export interface Wire<Data> {
  readonly bitsPerSecond: number;
  /** How long the data occupies the wire. */
  durationMs(data: Data): number;
  /** Lets the modules hear a request. They may keep `send` for a later event. */
  carry(data: Data, send: (data: Data, pauseMs?: number) => void): void;
  /** The channels that are open, so that they can be closed with the line. */
  readonly open: Set<{ close(): Promise<void> }>;
}

/** One host's connection to a simulated line. Replies come in order, and never within `write`. */
export class SimulatedChannel<Data> implements Channel<Data> {
  readonly name = 'simulator';
  readonly bitsPerSecond: number;
  private listener: ChannelListener<Data> | undefined;
  private readonly replies: { readonly data: Data; readonly dueMs: number }[] = [];
  private busyUntilMs = -Infinity;
  private timer: Timer | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly wire: Wire<Data>,
  ) {
    this.bitsPerSecond = wire.bitsPerSecond;
  }

  open(listener: ChannelListener<Data>): Promise<void> {
    this.listener = listener;
    this.wire.open.add(this);
    return Promise.resolve();
  }

  write(data: Data): void {
    if (!this.listener) return;
    this.occupy(data);
    this.wire.carry(data, this.send);
  }

  close(): Promise<void> {
    this.wire.open.delete(this);
    this.listener = undefined;
    this.replies.length = 0;
    this.timer?.cancel();
    this.timer = undefined;
    return Promise.resolve();
  }

  private readonly send = (data: Data, pauseMs = 0): void => {
    if (!this.listener) return;
    this.replies.push({ data, dueMs: this.occupy(data, pauseMs) });
    this.schedule();
  };

  /** Gives the time at which the last byte has passed. */
  private occupy(data: Data, pauseMs = 0): number {
    const startMs = Math.max(this.busyUntilMs, this.clock.nowMs()) + pauseMs;
    return (this.busyUntilMs = startMs + this.wire.durationMs(data));
  }

  private schedule(): void {
    const [next] = this.replies;
    if (!next) return;
    this.timer ??= this.clock.after(next.dueMs - this.clock.nowMs(), () => {
      this.deliver(Math.max(next.dueMs, this.clock.nowMs()));
    });
  }

  private deliver(untilMs: number): void {
    const { listener, replies } = this;
    const due = replies.splice(0, replies.findLastIndex(({ dueMs }) => dueMs <= untilMs) + 1);
    this.timer = undefined;
    this.schedule();
    // A listener may close the channel on the first of them.
    for (const { data } of due) if (this.listener === listener) listener?.onData(data);
  }
}
