import { TmclError } from '../errors';
import { Signal, type Unsubscribe } from './signal';

/**
 * The life of whoever asked for some work; ending it withdraws that work. An AbortSignal would do,
 * but adding a listener to one takes linear time, and a node can have 10,000 requests waiting.
 */
export class Lifetime {
  private readonly ended = new Signal<Error>();
  private endReason: Error | undefined;

  /** Why it ended; undefined while it lasts. */
  get reason(): Error | undefined {
    return this.endReason;
  }

  end(reason: Error = new TmclError('TMCL_CANCELLED', 'Cancelled by its owner.')): void {
    if (this.endReason) return;
    this.endReason = reason;
    this.ended.emit(reason);
  }

  /** The listener is not called for an end that has already happened. */
  onEnd(listener: (reason: Error) => void): Unsubscribe {
    return this.ended.on(listener);
  }

  /** Waits for the work, but fails as soon as this ends. The work itself goes on. */
  outlives<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.endReason) reject(this.endReason);
      void work.then(resolve, reject).finally(this.onEnd(reject));
    });
  }

  throwIfEnded(): void {
    if (this.endReason) throw this.endReason;
  }
}
