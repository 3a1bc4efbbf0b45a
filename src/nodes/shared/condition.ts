import { isOutage } from '../../lib/errors';
import type { Axis } from '../../lib/axis/axis';
import { Signal } from '../../lib/async/signal';
import { ignore } from '../../lib/async/single-flight';

export type ConditionName = 'connecting' | 'connected' | 'disconnected' | 'silent' | 'notSetUp';

/** Whether an axis can be used, and if not, which step on the way to its motor has failed. */
export class Condition {
  readonly changed = new Signal<ConditionName>();
  name: ConditionName = 'connecting';

  constructor(private readonly axis: Axis) {
    const { arbiter, station } = axis.module;
    for (const signal of [
      arbiter.keeper.changed,
      station.presence.changed,
      axis.readiness.changed,
    ]) {
      axis.life.onEnd(signal.on(() => this.update()));
    }
  }

  update(): void {
    const name = this.assess();
    if (name === this.name || this.axis.life.reason) return;
    this.name = name;
    this.changed.emit(name);
  }

  private assess(): ConditionName {
    const { axis } = this;
    const { arbiter, station } = axis.module;
    if ('error' in arbiter.keeper.state) return 'disconnected';
    if (station.presence.state === 'offline') return 'silent';
    if (axis.setUpError && !isOutage(axis.setUpError)) return 'notSetUp';
    if (station.presence.state === 'unknown') return 'connecting';
    if (axis.isReady || this.name === 'connected') return 'connected';
    // A failure comes back through `readiness.changed`.
    axis.ready().then(() => this.update(), ignore);
    return 'connecting';
  }
}
