import { type Clock, settleWithin, type Timer } from '../async/clock';
import { messageOf, TmclError } from '../errors';
import type { Reply } from '../protocol/command';
import { Signal } from '../async/signal';
import type { Link } from '../transport/link';

export type LinkState =
  | { readonly name: 'idle' | 'opening' | 'open' }
  | { readonly name: 'down' | 'closed'; readonly error: TmclError };

const OPEN_LIMIT_MS = 3000;
const CLOSE_LIMIT_MS = 2000;
const FIRST_RETRY_MS = 100;
const SLOWEST_RETRY_MS = 1000;

/** Opens a link on first use, and keeps opening it again until it is closed for good. */
export class LinkKeeper {
  readonly changed = new Signal<LinkState>();
  state: LinkState = { name: 'idle' };
  /** Numbers the tries to open, so that an abandoned one cannot speak up later. */
  private attempt = 0;
  private retryMs = FIRST_RETRY_MS;
  private timer: Timer | undefined;

  constructor(
    private readonly link: Link,
    private readonly clock: Clock,
    private readonly onReplies: (replies: readonly Reply[]) => void,
  ) {}

  /** Starts to open an idle link. Gives the reason while the link is known to be down. */
  use(): TmclError | undefined {
    if (this.state.name === 'idle') {
      this.become({ name: 'opening' });
      this.open();
    }
    return 'error' in this.state ? this.state.error : undefined;
  }

  /** Replaces a connection that may have died without a word. Requests wait meanwhile. */
  renew(): void {
    if (this.state.name !== 'open') return;
    this.become({ name: 'opening' });
    this.reopenAfter(0);
  }

  /** Gives the connection up, and opens a new one after a pause. Requests fail meanwhile. */
  fail(cause: unknown): void {
    const error =
      cause instanceof TmclError
        ? cause
        : new TmclError('TMCL_NOT_CONNECTED', `Cannot use ${this.link.name}: ${messageOf(cause)}.`);
    this.reopenAfter(this.retryMs);
    this.retryMs = Math.min(2 * this.retryMs, SLOWEST_RETRY_MS);
    const isNews = this.state.name !== 'down' || this.state.error.message !== error.message;
    if (isNews) this.become({ name: 'down', error });
  }

  async close(): Promise<void> {
    const error = new TmclError('TMCL_CANCELLED', `The bus on ${this.link.name} was closed.`);
    this.attempt++;
    this.timer?.cancel();
    this.become({ name: 'closed', error });
    await settleWithin(this.clock, CLOSE_LIMIT_MS, this.link.close());
  }

  private open(): void {
    const attempt = ++this.attempt;
    const isCurrent = (): boolean => attempt === this.attempt;
    const fail = (cause: unknown): void => {
      if (isCurrent()) this.fail(cause);
    };
    this.timer = this.clock.after(OPEN_LIMIT_MS, () =>
      fail(`it did not open within ${OPEN_LIMIT_MS / 1000} s. Check the cable and the device`),
    );
    const onReplies = (replies: readonly Reply[]): void => {
      if (isCurrent()) this.onReplies(replies);
    };
    this.link.open({ onReplies, onLost: fail }).then(() => {
      if (!isCurrent()) return;
      this.timer?.cancel();
      // A link that opens and drops at once must not reset the back-off.
      this.timer = this.clock.after(SLOWEST_RETRY_MS, () => (this.retryMs = FIRST_RETRY_MS));
      this.become({ name: 'open' });
    }, fail);
  }

  private reopenAfter(delayMs: number): void {
    const attempt = ++this.attempt;
    this.timer?.cancel();
    void settleWithin(this.clock, CLOSE_LIMIT_MS, this.link.close()).then(() => {
      if (attempt === this.attempt) this.timer = this.clock.after(delayMs, () => this.open());
    });
  }

  private become(state: LinkState): void {
    this.state = state;
    this.changed.emit(state);
  }
}
