import type { Command } from '../../protocol/command';
import type { Motor } from '../chips/motor';

const EVERY_MOVE = 1;

/** Command 138: the second reply that a host can ask for, to hear of an arrival. */
export class PositionEvents {
  private notify: ((motorMask: number) => void) | undefined;
  /** Bit masks of motors: those whose next move counts, and those whose present one does. */
  private requested = 0;
  private armed = 0;
  private repeats = false;

  constructor(private readonly motors: readonly Motor[]) {
    motors.forEach((motor, index) => {
      motor.events.on((event) => {
        if (event !== 'arrival' || !(this.armed & (1 << index))) return;
        this.armed &= ~(1 << index);
        this.notify?.(1 << index);
      });
    });
  }

  get isPending(): boolean {
    const { armed } = this;
    return (
      armed !== 0 && this.motors.some((motor, index) => motor.isHeading && armed & (1 << index))
    );
  }

  /** Old firmware is asked after the MVP and ignores the type; new firmware is asked before it. */
  request({ type, value }: Command, isOld: boolean, notify?: (motorMask: number) => void): void {
    this.notify = notify;
    this.armed = isOld ? value : 0;
    this.requested = isOld ? 0 : value;
    this.repeats = type === EVERY_MOVE;
  }

  onMove(motor: number): void {
    const bit = 1 << motor;
    this.armed = (this.armed & ~bit) | (this.requested & bit);
    if (!this.repeats) this.requested &= ~bit;
  }
}
