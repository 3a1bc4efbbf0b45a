/** The longest that the line holds a frame back, with room for those behind it. */
export const LONGEST_TRANSIT_MS = 1500;
/** Enough for the link to reopen, a silent module to be probed, and a motor to come to rest. */
export const RECOVERY_MS = 6000;

const POLL_INTERVAL_MS = 20;
/** A look at a motor takes up to eight exchanges, and three motors share the line. */
const EXCHANGES_PER_ROUND = 24;
/** Commands go ahead of polls, so more waiting calls than this can hold a poll up for any time. */
const CROWD = 2;

/**
 * How soon a host can be expected to know something. A check that sets it a deadline allows
 * `slackMs`, and holds only while the line `isCalm`. All other checks hold on any line.
 */
export class LineTime {
  faultyUntilMs = -Infinity;
  busySinceMs = -Infinity;
  busyUntilMs = -Infinity;

  constructor(clock, exchangeMs) {
    Object.assign(this, { clock, exchangeMs });
    /** The wait for the next round, with one to spare, and that round. */
    this.slackMs = 2 * POLL_INTERVAL_MS + EXCHANGES_PER_ROUND * exchangeMs;
  }

  noteFault(forMs = LONGEST_TRANSIT_MS) {
    this.faultyUntilMs = Math.max(this.faultyUntilMs, this.clock.nowMs() + forMs);
  }

  /** A set-up or a download takes about as long as four rounds. */
  noteBusy(rounds = 4) {
    if (this.clock.nowMs() > this.busyUntilMs) this.busySinceMs = this.clock.nowMs();
    this.busyUntilMs = Math.max(this.busyUntilMs, this.clock.nowMs() + rounds * this.slackMs);
  }

  noteWaiting(calls) {
    if (calls > CROWD) this.noteBusy(1);
  }

  isSound(sinceMs) {
    return this.faultyUntilMs < sinceMs;
  }

  isCalm(sinceMs) {
    return this.isSound(sinceMs) && this.busyUntilMs < sinceMs;
  }

  /** Whether the host has had the time to see what happened then, and to act on it. */
  hasHadTime(sinceMs) {
    return this.isCalm(sinceMs) && this.clock.nowMs() > sinceMs + this.slackMs;
  }

  /** How far back an event may lie that the host had not judged by then. Polls wait on a busy line. */
  oldestUnseenMs(atMs) {
    const isHeldUp = atMs < this.busyUntilMs + this.slackMs;
    return (isHeldUp ? Math.min(atMs, this.busySinceMs) : atMs) - LONGEST_TRANSIT_MS;
  }

  /** How far back a reading may lie that the host acts on now. */
  get oldestReadingMs() {
    const nowMs = this.clock.nowMs();
    const calmMs = nowMs - this.slackMs;
    return this.isCalm(calmMs) ? calmMs : calmMs - LONGEST_TRANSIT_MS;
  }
}
