export interface Timer {
  cancel(): void;
}

/** The only source of time in the library, so that tests can run minutes in milliseconds. */
export interface Clock {
  /** Monotonic, from an arbitrary origin. */
  nowMs(): number;
  /** With a delay of 0 or less, runs as soon as pending promise callbacks have. */
  after(delayMs: number, callback: () => void): Timer;
}

/** Node fires a longer timer at once, so longer waits are chained. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  nowMs: () => performance.now(),
  after(delayMs, callback) {
    if (delayMs <= 0) {
      const immediate = setImmediate(callback);
      return { cancel: () => clearImmediate(immediate) };
    }
    let timeout: NodeJS.Timeout;
    const wait = (leftMs: number): void => {
      timeout =
        leftMs > LONGEST_TIMER_MS
          ? setTimeout(wait, LONGEST_TIMER_MS, leftMs - LONGEST_TIMER_MS)
          : setTimeout(callback, Math.ceil(leftMs));
    };
    wait(delayMs);
    return { cancel: () => clearTimeout(timeout) };
  },
};

export function sleep(clock: Clock, delayMs: number): Promise<void> {
  return new Promise((resolve) => clock.after(delayMs, resolve));
}

/** Waits until `work` has settled either way, but no longer than `limitMs`. */
export function settleWithin(clock: Clock, limitMs: number, work: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const timer = clock.after(limitMs, resolve);
    const finish = (): void => {
      timer.cancel();
      resolve();
    };
    work.then(finish, finish);
  });
}
