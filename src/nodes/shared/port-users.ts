import type { Timer } from '../../lib/async/clock';
import type { Lifetime } from '../../lib/async/lifetime';
import type { Bus } from '../../lib/bus';

/** Longer than a node takes to be redeployed, and than the sidebar pauses between two requests. */
const LINGER_MS = 2000;

/** The nodes and requests that use a bus. It tells when its port is open for none of them. */
export class PortUsers {
  private count = 0;
  private linger: Timer | undefined;

  constructor(
    private readonly bus: Bus,
    private readonly onUnused: () => void,
  ) {
    // A stop that an earlier deploy has left owing opens the port with no user at all.
    bus.arbiter.keeper.changed.on(() => this.wait());
  }

  add(user: Lifetime): void {
    if (user.reason) return;
    this.count++;
    this.wait();
    user.onEnd(() => {
      this.count--;
      this.wait();
    });
  }

  private wait(): void {
    const { keeper, clock } = this.bus.arbiter;
    this.linger?.cancel();
    // A simulator has no port to give back, and would lose its machines.
    if (this.count > 0 || this.bus.simulator) return;
    if (keeper.state.name === 'idle' || keeper.state.name === 'closed') return;
    this.linger = clock.after(LINGER_MS, () => (this.isStopping() ? this.wait() : this.onUnused()));
  }

  private isStopping(): boolean {
    return [...this.bus.axes].some(
      ({ module, motors }) => module.station.owesStop || motors.all.some(({ brake }) => brake.halt),
    );
  }
}
