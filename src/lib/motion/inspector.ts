import type { Round } from '../arbiter/poller';
import type { TmclError } from '../errors';
import { command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP, RampMode } from '../protocol/parameter-numbers';
import { driverFault, limitSwitchFault } from './faults';
import type { Module } from './module';
import type { MotorSettings } from './motor-settings';
import { ifPresent } from './reads';
import type { StallFlags, StallReason } from './stall-flags';

/** What the ramp generator has been told, whoever told it. */
export type Order =
  | { readonly kind: 'position'; readonly target: number }
  | { readonly kind: 'velocity'; readonly velocity: number };

export interface MotorParts {
  readonly module: Module;
  readonly number: number;
  readonly where: string;
  readonly settings: MotorSettings;
  readonly flags: StallFlags;
}

const ENCODERS = [
  { counter: 'encoderPosition', limit: 'maxEncoderDeviation' },
  { counter: 'externalEncoderPosition', limit: 'maxExternalEncoderDeviation' },
] as const;

/** The questions that one look at a motor can ask. Each costs frames, so each is asked apart. */
export class Inspector {
  constructor(
    private readonly motor: MotorParts,
    readonly round: Round,
    /** False once a command of ours has come since the look began: its readings then prove nothing. */
    private readonly isCurrent: () => boolean,
  ) {}

  read(parameter: number): Promise<number> {
    return this.round.readAnew(command(Op.GAP, parameter, this.motor.number));
  }

  /** Undefined if the model or its firmware lacks the parameter. */
  async optional(name: keyof typeof AP): Promise<number | undefined> {
    return this.motor.module.has(name) ? ifPresent(this.read(AP[name])) : undefined;
  }

  /** Lets a stall be announced. */
  async readFlags(): Promise<void> {
    if (this.motor.flags.firmware === 'hasFlags') await this.read(AP.extendedErrorFlags);
  }

  /** Lets a stall or a restart be announced. */
  async ruleOutFaults(): Promise<void> {
    await this.readFlags();
    await this.motor.module.checkRestart('poll');
  }

  /** @param likely Taken for granted on a module that does not tell its ramp mode. */
  async order(likely: Order['kind']): Promise<Order> {
    // The target first: at full speed it reads like the velocity, which the next look begins with.
    const order = await this.orderOf(likely);
    const mode = await this.optional('rampMode');
    if (mode === undefined) return order;
    const kind = mode === RampMode.velocity ? 'velocity' : 'position';
    return kind === likely ? order : this.orderOf(kind);
  }

  async driverFault(): Promise<TmclError | undefined> {
    return driverFault(this.motor.where, (await this.optional('driverStatusFlags')) ?? 0);
  }

  /** A switch only blocks motion towards its own end. */
  async limitSwitchFault(order: Order, position: number): Promise<TmclError | undefined> {
    const direction = order.kind === 'position' ? order.target - position : order.velocity;
    if (direction === 0) return undefined;
    const side = direction > 0 ? 'right' : 'left';
    if (!(await this.optional(`${side}Switch`))) return undefined;
    if (await this.optional(`${side}SwitchDisable`)) return undefined;
    return limitSwitchFault(this.motor.where, side);
  }

  /**
   * For a motor that has come to a dead stop unasked. Without conclusive flags, that is put down to
   * whichever of the module's guards is armed.
   */
  async inferStall(position: number): Promise<void> {
    const { flags } = this.motor;
    if (flags.areConclusive || (await this.inferDeviation(position))) return;
    if (await this.optional('stopOnStallVelocity')) this.infer('stall');
    else flags.acquit();
  }

  /** Compares the encoders with the position, as the firmware does, unless the flags have told. */
  async inferDeviation(position: number): Promise<boolean> {
    const { flags, settings } = this.motor;
    if (flags.areConclusive) return false;
    for (const { counter, limit } of ENCODERS) {
      const allowed = settings.current(AP[limit]) ?? 0;
      const count = allowed > 0 ? await this.optional(counter) : undefined;
      if (count === undefined || Math.abs(count - position) <= allowed) continue;
      this.infer('deviation');
      return true;
    }
    return false;
  }

  private infer(reason: StallReason): void {
    if (this.isCurrent()) this.motor.flags.infer(reason);
  }

  private async orderOf(kind: Order['kind']): Promise<Order> {
    return kind === 'velocity'
      ? { kind, velocity: await this.read(AP.targetVelocity) }
      : { kind, target: await this.read(AP.targetPosition) };
  }
}

export function watchesDeviation(settings: MotorSettings): boolean {
  return ENCODERS.some(({ limit }) => (settings.current(AP[limit]) ?? 0) > 0);
}

export function encodersOf(module: Module): (typeof ENCODERS)[number][] {
  return ENCODERS.filter(({ counter }) => module.has(counter));
}
