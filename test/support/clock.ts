import { createClock } from '@sinonjs/fake-timers';

/** A `Clock` that only moves when a test moves it. */
export function testClock() {
  const fake = createClock(0, Infinity);
  return {
    nowMs: () => fake.now,
    after(delayMs, callback) {
      const id = fake.setTimeout(callback, Math.max(0, Math.ceil(delayMs)));
      return { cancel: () => fake.clearTimeout(id) };
    },
    pendingTimers: () => fake.countTimers(),
    /** Lets time pass, with promise callbacks running between the timers. */
    advance: (ms) => fake.tickAsync(ms),
    /** Lets time pass until the promise settles, and gives its result. */
    async run(promise, limitMs = 600_000) {
      let settled = false;
      const mark = () => (settled = true);
      promise.then(mark, mark);
      const endMs = fake.now + limitMs;
      await fake.tickAsync(0);
      while (!settled) {
        if (fake.now > endMs || fake.countTimers() === 0) {
          throw new Error(`Still pending at ${fake.now} ms`);
        }
        await fake.nextAsync();
      }
      return promise;
    },
  };
}
