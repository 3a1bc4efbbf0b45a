/** One reading of a module's millisecond counter, taken at some time between the two host times. */
export interface TickReading {
  readonly ticksMs: number;
  readonly sentAtMs: number;
  readonly answeredAtMs: number;
}

/** How far the two clocks may disagree. */
const DRIFT = 0.01;
const SLACK_MS = 20;
const SHORTEST_TRUST_MS = 10_000;

/**
 * `restarted`: the counter fell behind, and stands no higher than a restart since the last reading
 * could have brought it. `jumped`: it is out of step in another way, which a program or a different
 * module can cause.
 */
export function compareTicks(
  last: TickReading,
  now: TickReading,
): 'steady' | 'restarted' | 'jumped' {
  const leastMs = (now.sentAtMs - last.answeredAtMs) * (1 - DRIFT) - SLACK_MS;
  const mostMs = (now.answeredAtMs - last.sentAtMs) * (1 + DRIFT) + SLACK_MS;
  // The counter wraps after 49 days, so only the lowest 32 bits of a difference mean anything.
  const advance = now.ticksMs - last.ticksMs;
  const behind = ((advance - Math.max(0, Math.floor(leastMs))) | 0) < 0;
  const ahead = ((advance - Math.ceil(mostMs)) | 0) > 0;
  // A counter that never counts proves nothing.
  if (now.ticksMs === 0 && last.ticksMs === 0) return 'steady';
  if (behind && now.ticksMs >>> 0 <= mostMs) return 'restarted';
  return behind || ahead ? 'jumped' : 'steady';
}

/** After this long, drift could hide a restart that came right after the reading. */
export function trustedForMs({ ticksMs }: TickReading): number {
  return Math.max(SHORTEST_TRUST_MS, (ticksMs >>> 0) / (2 * DRIFT));
}
