import { TmclError } from '../errors';
import type { Axis } from '../axis/axis';

/** When its bearer last saw the axis. A request for motion has to bring one. */
export interface Ticket {
  readonly atMs: number;
  /** Changes with every stop. */
  readonly stopCount: number;
}

const VALID_MS = 3000;

/** A network can delay and reorder requests. Tickets keep that from making a motion late. */
export class Tickets {
  /** An older ticket is for an axis that has been replaced, perhaps by one with other units. */
  readonly sinceMs: number;

  constructor(private readonly axis: Axis) {
    this.sinceMs = axis.module.clock.nowMs();
  }

  issue(): Ticket {
    return { atMs: this.axis.module.clock.nowMs(), stopCount: this.axis.motor.memory.stoppedAt };
  }

  /** The motion must be asked for in the same tick. */
  check({ atMs, stopCount }: Ticket): void {
    const now = this.issue();
    if (atMs < Math.max(this.sinceMs, now.atMs - VALID_MS) || atMs > now.atMs) {
      throw refusal('the request took too long to arrive');
    }
    if (stopCount !== now.stopCount) throw refusal('a stop has overtaken the request');
  }
}

function refusal(reason: string): TmclError {
  return new TmclError('TMCL_CANCELLED', `Nothing was moved: ${reason}. Try again.`);
}
