import type { Executed, RequestOptions } from '../arbiter/request';
import type { Lifetime } from '../async/lifetime';
import { Signal } from '../async/signal';
import type { Model } from '../models/model';
import { PPS_AP } from '../models/parameter-variants';
import type { Loan } from '../module/memory';
import type { Module } from '../module/module';
import { ifPresent } from '../module/reads';
import { type Command, command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';

/** A motion's own register values by number, in the order in which they are to be written. */
export type Overlay = ReadonlyMap<number, number>;

/** What conversions may know of a motor. Undefined is what the module lacks. */
export interface Values {
  readonly model: Model;
  /** For messages. */
  readonly where: string;
  /** The value in force. */
  held(parameter: number): number | undefined;
  /** The value that is in force between motions. */
  base(parameter: number): number | undefined;
}

const NUMBERS = { ...AP, ...PPS_AP };
/** What conversions, ramps and checks depend on. Values that are often equal are kept apart. */
const REMEMBERED = [
  'maxVelocity',
  'stopOnStallVelocity',
  'microstepResolution',
  'coolStepThresholdVelocity',
  'maxAcceleration',
  'maxEncoderDeviation',
  'pulseDivisor',
  'maxExternalEncoderDeviation',
  'rampDivisor',
  'encoderPrescaler',
  'chopperOffTime',
  'maxDeceleration',
  'lowSpeedThreshold',
  'lowSpeedAcceleration',
  'unitMode',
  'lowSpeedDeceleration',
] as const;
const REMEMBERED_NUMBERS: readonly number[] = REMEMBERED.map((name) => NUMBERS[name]);
/** Every TMCL module has these two, also one that no table describes. */
const UNIVERSAL: readonly string[] = ['maxVelocity', 'maxAcceleration'];
const ASCII_TRIES = 3;
export const DIVISOR_PARAMETERS: readonly number[] = [AP.pulseDivisor, AP.rampDivisor];

/**
 * What one motor's axis parameters should hold, and what they are known to hold: the base values,
 * with a motion's own on top. It sees every frame, so a raw command keeps it right too.
 */
export class Registers implements Values {
  /** A remembered value has been learnt, or is another now. */
  readonly changed = new Signal<number>();
  private readonly values = new Map<number, number>();
  private readonly doubtful = new Set<number>();
  private readonly ownWrites = new WeakSet<Command>();

  constructor(
    private readonly module: Module,
    private readonly motor: number,
    readonly where: string,
    private readonly loans: Map<number, Loan>,
  ) {
    this.doubtAll();
  }

  get model(): Model {
    return this.module.model;
  }

  get isFresh(): boolean {
    return this.doubtful.size === 0;
  }

  get hasLoans(): boolean {
    return this.loans.size > 0;
  }

  held(parameter: number): number | undefined {
    return this.values.get(parameter);
  }

  base(parameter: number): number | undefined {
    return this.loans.get(parameter)?.base ?? this.values.get(parameter);
  }

  isLent(parameter: number): boolean {
    return this.loans.has(parameter);
  }

  doubtAll(): void {
    for (const parameter of [...REMEMBERED_NUMBERS, ...this.loans.keys()])
      this.doubtful.add(parameter);
  }

  async refresh(): Promise<void> {
    for (const name of REMEMBERED) {
      const parameter = NUMBERS[name];
      if (!this.doubtful.has(parameter)) continue;
      const exists = this.module.has(name) || UNIVERSAL.includes(name);
      if (!exists || (await this.readIfPresent(parameter)) === undefined)
        this.values.delete(parameter);
      this.doubtful.delete(parameter);
    }
    for (const parameter of [...this.doubtful]) await this.readIfPresent(parameter);
  }

  read(parameter: number): Promise<number> {
    return this.module.read(command(Op.GAP, parameter, this.motor));
  }

  /** In ASCII mode a damaged request is refused like a wrong one, and much hangs on this answer. */
  async readIfPresent(parameter: number): Promise<number | undefined> {
    for (let tries = this.module.station.isAscii ? ASCII_TRIES : 1; tries > 0; tries--) {
      const value = await ifPresent(this.read(parameter));
      if (value !== undefined) return value;
    }
    return undefined;
  }

  /** For good, and at once. A remembered value that is already in force is not written. */
  async set(parameter: number, value: number, owner?: Lifetime): Promise<void> {
    await this.write(parameter, value, owner);
    this.loans.delete(parameter);
  }

  /** For good, but the value in force stays until the registers next return to base. */
  async setBase(parameter: number, value: number): Promise<void> {
    (await this.borrow(parameter)).base = value;
    if (this.held(parameter) === value) this.loans.delete(parameter);
  }

  /** Puts these values in force, and leaves the others as they are. */
  async lend(overlay: Overlay, owner?: Lifetime): Promise<void> {
    for (const [parameter, value] of overlay) {
      owner?.throwIfEnded();
      // Noted before the write, which may take effect and yet fail.
      const { base, mayHold } = await this.borrow(parameter);
      if (mayHold.length > 1 || mayHold[0] !== value) await this.write(parameter, value, owner);
      if (value === base) this.loans.delete(parameter);
    }
  }

  /** For a motor at rest: the base values with only these on top. */
  async hold(overlay: Overlay, owner?: Lifetime): Promise<void> {
    for (const parameter of [...this.loans.keys()].reverse()) {
      const loan = this.loans.get(parameter);
      if (loan && !overlay.has(parameter)) await this.set(parameter, loan.base, owner);
    }
    await this.lend(overlay, owner);
  }

  /** Lends a remembered register right behind a stop, ahead of all that waits. */
  async lendUrgently(parameter: number, value: number): Promise<void> {
    const base = this.held(parameter);
    if (base === undefined) return;
    if (!this.isLent(parameter)) this.loans.set(parameter, { base, mayHold: [base] });
    await this.send(parameter, value, { priority: 'stop' });
  }

  observe({ command, reply }: Executed): void {
    const { opcode, type: parameter } = command;
    const loan = this.loans.get(parameter);
    if (opcode === Op.GAP) {
      if (!reply) return;
      if (loan && !loan.mayHold.includes(reply.value)) this.loans.delete(parameter);
      const isKnown = this.values.has(parameter) && !this.doubtful.has(parameter);
      if (isKnown && this.held(parameter) !== reply.value) this.module.doubt();
      this.remember(parameter, reply.value);
    } else if (opcode === Op.SAP || opcode === Op.AAP || opcode === Op.RSAP) {
      const isOwn = this.ownWrites.has(command);
      if (!isOwn) this.loans.delete(parameter);
      else if (loan && reply) loan.mayHold = [command.value];
      if (reply && opcode === Op.SAP) this.remember(parameter, command.value);
      // Firmware may have cut a value that the host did not check.
      if ((!isOwn || !reply) && REMEMBERED_NUMBERS.includes(parameter))
        this.doubtful.add(parameter);
    }
  }

  private async borrow(parameter: number): Promise<Loan> {
    const known = this.loans.get(parameter);
    if (known) return known;
    const held = this.doubtful.has(parameter) ? undefined : this.held(parameter);
    const base = held ?? (await this.read(parameter));
    const loan = { base, mayHold: [base] };
    this.loans.set(parameter, loan);
    return loan;
  }

  private remember(parameter: number, value: number): void {
    this.doubtful.delete(parameter);
    if (!REMEMBERED_NUMBERS.includes(parameter)) return;
    const isNews = this.values.get(parameter) !== value;
    this.values.set(parameter, value);
    if (isNews) this.changed.emit(parameter);
  }

  private async write(parameter: number, value: number, owner?: Lifetime): Promise<void> {
    if (this.doubtful.has(parameter)) await this.readIfPresent(parameter);
    const before = this.held(parameter);
    if (before === value) return;
    if (before === undefined || !DIVISOR_PARAMETERS.includes(parameter))
      return this.send(parameter, value, { owner });
    // The chip wants divisors changed in steps of one, and works out its braking only when the
    // acceleration is written. So once begun, this is not cut short.
    for (let step = before; step !== value;) {
      step += Math.sign(value - step);
      await this.send(parameter, step);
    }
    await this.send(AP.maxAcceleration, this.held(AP.maxAcceleration) ?? 0);
  }

  private async send(parameter: number, value: number, options?: RequestOptions): Promise<void> {
    const write = command(Op.SAP, parameter, this.motor, value);
    this.ownWrites.add(write);
    this.loans.get(parameter)?.mayHold.push(value);
    try {
      await this.module.request(write, options);
    } catch (error) {
      // Even if it was refused, an earlier try may have got through.
      if (REMEMBERED_NUMBERS.includes(parameter)) this.doubtful.add(parameter);
      throw error;
    }
  }
}
