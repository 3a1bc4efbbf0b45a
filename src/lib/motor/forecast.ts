import type { Order, Sample } from './judge';
import type { Ramp } from './kinematics';

/** For a change of speed on a module whose ramp is not known. */
const BLIND_ALLOWANCE_MS = 30_000;

/** When an order of ours should be through, by the ramp in force. Pure. */
export class Forecast {
  /** When a look that is sent should find the motor on its target. */
  arrivalMs = Infinity;
  /** Generous, since it is there to end a motion that never will, not to time one. */
  deadlineMs: number | undefined;
  /** The move set out from rest, so it cannot pass through its target. */
  private isDirect = false;

  constructor(
    private readonly order: Order,
    private ramp: Ramp | undefined,
  ) {}

  /** Gives the time that the move will take. */
  setOutFromRest(position: number, sentAtMs: number): number | undefined {
    const { order, ramp } = this;
    if (order.kind !== 'position' || !ramp) return undefined;
    const travelMs = ramp.travelMs((order.target - position) | 0, 0);
    this.isDirect = true;
    this.arrivalMs = sentAtMs + travelMs;
    return travelMs;
  }

  /** Whether the position alone would prove the arrival now. True once at most. */
  takeGlance(nowMs: number): boolean {
    const isTime = this.isDirect && nowMs >= this.arrivalMs;
    if (isTime) this.isDirect = false;
    return isTime;
  }

  changeRamp(ramp: Ramp | undefined): void {
    this.ramp = ramp;
    this.isDirect = false;
    this.arrivalMs = Infinity;
    this.deadlineMs = undefined;
  }

  update({ position, velocity, atMs }: Sample, exchangeMs: number): void {
    const { order, ramp } = this;
    if (order.kind !== 'position') {
      const goal = order.kind === 'velocity' ? order.velocity : 0;
      this.deadlineMs ??=
        atMs + allowanceMs(ramp?.speedChangeMs(velocity, goal) ?? BLIND_ALLOWANCE_MS);
      return;
    }
    // Without a known ramp only standing still ends the move, which the judge sees to.
    if (!ramp) return;
    const distance = (order.target - position) | 0;
    this.deadlineMs ??= atMs + allowanceMs(ramp.travelMs(distance, velocity));
    if (this.isDirect) return;
    // The velocity is cut to a whole unit, and the position was read an exchange after it.
    const leftMs = ramp.isBraking(distance, velocity)
      ? ramp.speedChangeMs(Math.abs(velocity) + 1, 0)
      : exchangeMs + ramp.travelMs(distance, velocity);
    this.arrivalMs = velocity === 0 ? Infinity : atMs + leftMs;
  }
}

function allowanceMs(expectedMs: number): number {
  return 1.5 * expectedMs + 2000;
}
