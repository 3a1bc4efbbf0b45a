import type { Clock, Timer } from '../async/clock';
import { Signal } from '../async/signal';

export type PresenceState = 'unknown' | 'online' | 'offline';

export interface PresenceContext {
  readonly clock: Clock;
  readonly retries: number;
  /** Claims the line for a silent module: 0 if granted, else how long until it may be. */
  claimProbe(): number;
  /** Whether anybody waits for the module to come back. */
  isMissed(): boolean;
  /** The silent module is to be sent something now. */
  probe(): void;
}

const FEWEST_STRIKES = 3;
const FIRST_PROBE_MS = 250;
const SLOWEST_PROBE_MS = 2000;

/** Whether a module answers, and when a silent one may cost the line another time-out. */
export class Presence {
  readonly changed = new Signal<PresenceState>();
  state: PresenceState = 'unknown';
  /** Frames in a row without an answer. */
  strikes = 0;
  /** The other address under which every one of those frames was answered, if there is one. */
  private stranger: number | undefined;
  private hasAnswered = false;
  private probeGranted = false;
  private probeDelayMs = FIRST_PROBE_MS;
  private probeTimer: Timer | undefined;

  constructor(private readonly context: PresenceContext) {}

  get isExhausted(): boolean {
    return this.strikes >= Math.max(FEWEST_STRIKES, this.context.retries + 1);
  }

  /** One stray reply is no reason to doubt an address that has worked. */
  get answeredAs(): number | undefined {
    return !this.hasAnswered || this.isExhausted ? this.stranger : undefined;
  }

  get maySend(): boolean {
    return this.state !== 'offline' || this.probeGranted;
  }

  heard(): void {
    if (this.state !== 'online' || this.strikes > 0) this.reset('online');
  }

  strike(answeredAs: number | undefined): void {
    const consistent = this.strikes === 0 || answeredAs === this.stranger;
    this.stranger = consistent ? answeredAs : undefined;
    this.strikes++;
  }

  /** Backs off further with each call. */
  goOffline(): void {
    this.probeGranted = false;
    this.probeAfter(this.probeDelayMs);
    this.probeDelayMs = Math.min(2 * this.probeDelayMs, SLOWEST_PROBE_MS);
    this.become('offline');
  }

  /** Lets one frame through, whatever that costs the neighbours. */
  grantProbe(): void {
    this.probeGranted = true;
  }

  /** 0 if a frame may be sent now, else how long until one may. */
  askForProbe(): number {
    const waitMs = this.maySend ? 0 : this.context.claimProbe();
    this.probeGranted = waitMs === 0;
    return waitMs;
  }

  reset(state: 'unknown' | 'online'): void {
    this.strikes = 0;
    this.stranger = undefined;
    this.hasAnswered ||= state === 'online';
    this.probeDelayMs = FIRST_PROBE_MS;
    this.probeTimer?.cancel();
    this.become(state);
  }

  /** For a listener that has come after the probing ended for want of one. */
  resumeProbing(): void {
    if (this.state === 'offline') this.probeAfter(0);
  }

  private probeAfter(delayMs: number): void {
    const { context } = this;
    this.probeTimer?.cancel();
    this.probeTimer = context.clock.after(delayMs, () => {
      if (!context.isMissed()) return;
      const waitMs = this.askForProbe();
      if (waitMs > 0) this.probeAfter(waitMs);
      else context.probe();
    });
  }

  private become(state: PresenceState): void {
    if (this.state === state) return;
    this.state = state;
    this.changed.emit(state);
  }
}
