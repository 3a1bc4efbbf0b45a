import type { Clock, Timer } from '../async/clock';

/**
 * The time-out of one frame after another. A timer costs more than all else that is made for a
 * frame, so the one that is running is kept, and looks at whichever frame is out when it fires.
 */
export class ReplyTimer<Frame extends { readonly sentAtMs: number }> {
  private timer: Timer | undefined;
  private frame: Frame | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly timeoutMs: number,
    private readonly onTimeout: (frame: Frame) => void,
  ) {}

  /** Takes the place of the frame before. */
  watch(frame: Frame): void {
    this.frame = frame;
    if (!this.timer) this.wait(frame, this.timeoutMs);
  }

  /** No frame is out. */
  stop(): void {
    this.timer?.cancel();
    this.timer = this.frame = undefined;
  }

  private wait(frame: Frame, delayMs: number): void {
    this.timer = this.clock.after(delayMs, () => {
      // After a stall of the event loop the reply may be waiting unread: let it come first.
      this.timer = this.clock.after(0, () => this.expire(frame));
    });
  }

  private expire(waitedFor: Frame): void {
    const { frame } = this;
    this.timer = undefined;
    if (frame === waitedFor) this.onTimeout(frame);
    else if (frame) this.wait(frame, frame.sentAtMs + this.timeoutMs - this.clock.nowMs());
  }
}
