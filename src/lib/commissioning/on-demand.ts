import type { Clock, Timer } from '../async/clock';

/** With no use for this long, nobody is looking any more. */
const LINGER_MS = 1500;

/** An instrument that starts at its first use, and stops soon after its last. */
export class OnDemand<Instrument extends { stop(): void }> {
  running: Instrument | undefined;
  private linger: Timer | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly start: () => Instrument,
  ) {}

  use(): Instrument {
    this.linger?.cancel();
    this.linger = this.clock.after(LINGER_MS, () => this.stop());
    return (this.running ??= this.start());
  }

  stop(): void {
    this.linger?.cancel();
    this.running?.stop();
    this.running = undefined;
  }
}
