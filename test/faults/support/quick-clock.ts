/** Called from a promise callback, this comes back when all other promise callbacks have run. */
const drain = () => new Promise((resolve) => process.nextTick(resolve));

/**
 * A `Clock` that only moves when a test moves it. It keeps fractions of a millisecond, so wire times
 * are exact, and never visits the event loop, so it gets through millions of frames.
 */
export class QuickClock {
  now = 0;
  /** The next one last. */
  timers = [];

  nowMs() {
    return this.now;
  }

  after(delayMs, callback) {
    const timer = new QuickTimer(this.timers, this.now + Math.max(0, delayMs), callback);
    let index = this.timers.length;
    while (index > 0 && this.timers[index - 1].atMs <= timer.atMs) index--;
    this.timers.splice(index, 0, timer);
    return timer;
  }

  /** Lets time pass, with promise callbacks running between the timers. */
  async advance(ms) {
    await this.advanceUntil(() => false, ms);
  }

  /** Whether the condition came true within the time. */
  async advanceUntil(condition, limitMs) {
    const endMs = this.now + limitMs;
    await Promise.resolve();
    await drain();
    while (!condition()) {
      if (!(this.timers.at(-1)?.atMs <= endMs)) {
        this.now = endMs;
        return false;
      }
      const { atMs, callback } = this.timers.pop();
      this.now = atMs;
      callback();
      await drain();
    }
    return true;
  }

  /** Lets time pass until the promise settles, and gives its result. */
  async run(promise, limitMs = 120_000) {
    let settled = false;
    const mark = () => (settled = true);
    promise.then(mark, mark);
    if (await this.advanceUntil(() => settled, limitMs)) return promise;
    throw new Error(`Still pending after ${limitMs} ms`);
  }
}

class QuickTimer {
  constructor(timers, atMs, callback) {
    this.timers = timers;
    this.atMs = atMs;
    this.callback = callback;
  }

  cancel() {
    const index = this.timers.lastIndexOf(this);
    if (index >= 0) this.timers.splice(index, 1);
  }
}
