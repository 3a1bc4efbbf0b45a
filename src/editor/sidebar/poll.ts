import type { Lifetime } from '../../lib/async/lifetime';

/** Repeats `work` while `life` lasts, never twice at once. `work` deals with its own failures. */
export function poll(life: Lifetime, intervalMs: number, work: () => Promise<void>): void {
  let timer: number | undefined;
  const run = async (): Promise<void> => {
    const dueMs = performance.now() + intervalMs;
    await work();
    if (!life.reason) timer = window.setTimeout(() => void run(), dueMs - performance.now());
  };
  life.onEnd(() => clearTimeout(timer));
  void run();
}
