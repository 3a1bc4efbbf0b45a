import { setTimeout as pause } from 'node:timers/promises';

/** Waits in real time until the condition holds, and gives its value. */
export async function until(condition, limitMs = 25_000) {
  const endMs = Date.now() + limitMs;
  for (;;) {
    const value = await condition();
    if (value) return value;
    if (Date.now() > endMs) throw new Error(`Waited in vain for ${condition}`);
    await pause(5);
  }
}
