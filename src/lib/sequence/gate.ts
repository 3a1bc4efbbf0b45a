import type { Lifetime } from '../async/lifetime';
import { ignore } from '../async/single-flight';
import type { Motor } from '../motor/motor';

/** Holds the first command of several moves back until all have been planned and written. */
export class Gate {
  /** A pause or an override ends a motion's steering, and it comes again once it is checked anew. */
  private readonly waiting = new Map<Motor, Lifetime | undefined>();
  private open: () => void = ignore;
  private readonly opened = new Promise<void>((resolve) => (this.open = resolve));

  constructor(private readonly size: number) {}

  /** It may never resolve. A motion stops waiting for it when it ends. */
  pass(motor: Motor): Promise<void> {
    this.waiting.set(motor, motor.motion?.steering);
    const ready = [...this.waiting.values()].filter((steering) => !steering?.reason);
    if (ready.length === this.size) this.open();
    return this.opened;
  }
}
