import type { TmclError } from '../errors';
import { takeTicket } from '../module/sequencer';
import { AP } from '../protocol/parameter-numbers';
import type { Brake, Halt } from './brake';
import { disabledFault } from './faults';
import type { MotorBasics } from './basics';
import type { Motion } from './motion';
import type { Activity } from './phase';

export interface InterlockContext extends MotorBasics {
  readonly motion: Motion | undefined;
  readonly activity: Activity;
  readonly brake: Brake;
  stop(): Halt;
}

/** `group`: another motor of a sequence is paused. */
type PauseCause = 'pause' | 'override' | 'group';

/** Whether the motor may move, and how fast: disabled, paused, overridden. */
export class Interlock {
  /** The share of its speed that a motion gets. It stays as it was while the override is 0. */
  speedShare = 1;
  private readonly pauses = new Set<PauseCause>();
  /** The ticket at which a hold or a pause last ended. */
  private freedAt = 0;

  /** @param onChange Called after every change. */
  constructor(
    private readonly motor: InterlockContext,
    private readonly onChange: () => void,
  ) {}

  /** The coils are off, whoever has switched them off. */
  get isReleased(): boolean {
    return this.motor.registers.held(AP.chopperOffTime) === 0;
  }

  get isDisabled(): boolean {
    return this.motor.memory.holders.size > 0 || this.isReleased;
  }

  get isPaused(): boolean {
    return this.pauses.size > 0;
  }

  get isPausedItself(): boolean {
    return this.pauses.has('pause') || this.pauses.has('override');
  }

  get overridePercent(): number {
    return this.pauses.has('override') ? 0 : Math.round(this.speedShare * 1e8) / 1e6;
  }

  /** Why the motor may not move at all, if that is so. */
  get refusal(): TmclError | undefined {
    const { where, memory } = this.motor;
    if (this.isReleased)
      return disabledFault(where, 'has its coils switched off. Enable it first.');
    if (memory.holders.size === 0) return undefined;
    return disabledFault(where, `is disabled by ${[...memory.holders].join(' and ')}.`);
  }

  /** For a motion that has just been asked for. The coils may be on by the time of its turn. */
  require(): void {
    const { refusal, pauses, motor } = this;
    if (refusal && motor.memory.holders.size > 0) throw refusal;
    if (pauses.has('override'))
      throw disabledFault(motor.where, 'has its override at 0. Give it a higher one first.');
    if (this.isPaused) throw disabledFault(motor.where, 'is paused. Resume or stop it first.');
  }

  /** For a command that has waited for its turn. What was barred meanwhile must not start late. */
  requireSince(ticket: number): void {
    const { refusal, motor } = this;
    if (refusal) throw refusal;
    this.require();
    if (ticket < this.freedAt)
      throw disabledFault(motor.where, 'was disabled or paused while the command waited.');
  }

  /** @param holder As an error is to name it. Only the same holder lifts the hold. */
  setHold(holder: string, isHeld: boolean): void {
    const { holders } = this.motor.memory;
    if (isHeld) holders.add(holder);
    else if (holders.delete(holder)) this.freedAt = takeTicket();
    this.onChange();
  }

  /** Only a steered motion can go on later, so any other is stopped. */
  pause(by: PauseCause = 'pause'): Halt | undefined {
    const { motor } = this;
    const { motion } = motor;
    if (motion && motion.spec.style !== 'steered') motor.stop();
    this.pauses.add(by);
    motor.motion?.resteer();
    if (motor.activity !== 'resting' && motor.activity !== 'braking') motor.brake.apply();
    this.onChange();
    return motor.brake.halt;
  }

  resume(by: PauseCause = 'pause'): void {
    if (!this.pauses.delete(by)) return;
    this.freedAt = takeTicket();
    this.onChange();
  }

  override(percent: number): Halt | undefined {
    if (percent === 0) return this.pause('override');
    const { motion } = this.motor;
    const isNews = percent / 100 !== this.speedShare;
    this.speedShare = percent / 100;
    if (isNews && motion?.spec.style === 'steered') motion.resteer();
    this.resume('override');
    return undefined;
  }

  /** A pause and an override belong to the flows that asked for them. */
  reset(): void {
    this.speedShare = 1;
    this.pauses.clear();
    this.onChange();
  }
}
