import { type Leg, referenceSearch, type Search, type Searcher } from './search';

/** What RFS STATUS gives, and for how long, after a search was stopped. */
const ABORTED = { status: 15, forMs: 100 };

/** Which leg of a reference search a motor is on, and what RFS STATUS says of it. */
export class SearchProgress {
  private running:
    { readonly legs: Search; readonly leg: Leg; readonly status: number } | undefined;
  private abortedAtMs = -Infinity;
  /** Still given for a search that a stall has ended. */
  private staleStatus = 0;

  constructor(private readonly motor: Searcher & { velocity: number }) {}

  get isRunning(): boolean {
    return this.running !== undefined;
  }

  status(nowMs: number): number {
    const justAborted = nowMs - this.abortedAtMs < ABORTED.forMs;
    return this.running?.status ?? (justAborted ? ABORTED.status : this.staleStatus);
  }

  start(): void {
    this.staleStatus = 0;
    this.takeNext(referenceSearch(this.motor), 1);
  }

  /** RFS STOP. */
  abort(nowMs: number): void {
    if (this.running) this.abortedAtMs = nowMs;
    this.staleStatus = 0;
    this.drop();
  }

  /** Something else has taken the motor. */
  drop(): void {
    this.running = undefined;
  }

  noteStall(): void {
    if (!this.running || !this.motor.profile.quirks.has('searchBusyAfterStall')) return;
    this.staleStatus = this.running.status;
  }

  /** Passes the legs that are over. Each ends with a dead stop. */
  currentLeg(): Leg | undefined {
    while (this.running) {
      const { leg, legs, status } = this.running;
      if ('until' in leg ? !leg.until() : leg.target !== this.motor.position) return leg;
      this.motor.velocity = 0;
      this.takeNext(legs, status + 1);
    }
    return undefined;
  }

  private takeNext(legs: Search, status: number): void {
    const next = legs.next();
    this.running = next.done ? undefined : { legs, leg: next.value, status };
  }
}
