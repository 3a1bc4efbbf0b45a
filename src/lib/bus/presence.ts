import type { Clock, Timer } from '../clock';
import { Signal } from '../signal';

export type PresenceState = 'unknown' | 'online' | 'offline';

const FEWEST_STRIKES = 3;
const FIRST_PROBE_MS = 250;
const SLOWEST_PROBE_MS = 2000;

/** Whether a module answers, and when to try a silent one again. */
export class Presence {
  readonly changed = new Signal<PresenceState>();
  state: PresenceState = 'unknown';
  /** Frames in a row without an answer. */
  strikes = 0;
  /** The other address under which every one of those frames was answered, if there is one. */
  answeredAs: number | undefined;
  private probeDelayMs = FIRST_PROBE_MS;
  private probeTimer: Timer | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly retries: number,
  ) {}

  get isExhausted(): boolean {
    return this.strikes >= Math.max(FEWEST_STRIKES, this.retries + 1);
  }

  heard(): void {
    if (this.state === 'online' && this.strikes === 0) return;
    this.forget();
    this.become('online');
  }

  strike(answeredAs: number | undefined): void {
    const consistent = this.strikes === 0 || answeredAs === this.answeredAs;
    this.answeredAs = consistent ? answeredAs : undefined;
    this.strikes++;
  }

  become(state: PresenceState): void {
    if (this.state === state) return;
    this.state = state;
    this.changed.emit(state);
  }

  /** Without a delay, backs off further with each call. */
  probeLater(probe: () => void, delayMs?: number): void {
    this.probeTimer?.cancel();
    this.probeTimer = this.clock.after(delayMs ?? this.probeDelayMs, probe);
    if (delayMs === undefined)
      this.probeDelayMs = Math.min(2 * this.probeDelayMs, SLOWEST_PROBE_MS);
  }

  forget(): void {
    this.strikes = 0;
    this.answeredAs = undefined;
    this.probeDelayMs = FIRST_PROBE_MS;
    this.probeTimer?.cancel();
  }
}
