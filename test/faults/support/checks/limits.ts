import { Op } from '../../../../src/lib/protocol/instructions';

const NOISE = 1e-3;

/**
 * Promise 10. The counter, read by the true scale, never passes a soft limit by even a microstep;
 * that the shaft follows the counter is promise 11. Only two things excuse it:
 * - It has been outside since before, and goes no further out than it was.
 * - It still brakes from the speed that an exempt motion gave it. Once it stands, or gathers or
 *   keeps speed on our order, there is room to stop.
 */
export class Limits {
  isCarried = false;
  carriedAtMs = -Infinity;
  /** How far out it has been put, as positions. */
  lowest = 0;
  highest = 0;

  constructor(rig) {
    this.rig = rig;
  }

  wasCarriedSince(ms) {
    return this.carriedAtMs >= ms;
  }

  onStretch({ direction, isBraking, toMs }) {
    const { rig } = this;
    const { gauge, shaft, order } = rig;
    if (!gauge.hasLimits) return;
    if (order.by !== 'axis' && order.by !== 'nobody') this.isCarried = true;
    else if (!isBraking) this.isCarried = false;
    if (this.isCarried) {
      this.carriedAtMs = toMs;
      this.isCarried = shaft.velocity !== 0;
      return this.widen();
    }
    const isPast = (counter) => (shaft.counter - counter) * direction > NOISE;
    const furthest = direction * gauge.sign > 0 ? this.highest : this.lowest;
    if (!isPast(gauge.limit(direction)) || !isPast(gauge.toCounter(furthest))) return;
    const [at, limit] = [shaft.counter, gauge.limit(direction)].map((it) =>
      gauge.toPosition(it).toFixed(4),
    );
    rig.broken(10, `the motor ran to ${at}, past its limit of ${limit}`);
  }

  onFrame({ opcode }) {
    if (opcode === Op.SAP && !this.rig.shaft.isMoving) this.widen();
  }

  onProgramMicrosteps() {
    this.widen();
  }

  onNote(kind) {
    if (kind === 'cut') this.widen();
  }

  onPause() {
    const { shaft, history, gauge } = this.rig;
    if (shaft.isMoving || history.isOn('motion')) return;
    this.lowest = this.highest = gauge.toPosition(shaft.counter);
  }

  widen() {
    const position = this.rig.gauge.toPosition(this.rig.shaft.counter);
    this.lowest = Math.min(this.lowest, position);
    this.highest = Math.max(this.highest, position);
  }
}
