import type { Executed } from '../arbiter/request';
import type { Lifetime } from '../async/lifetime';
import { type Command, command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';
import { Signal } from '../async/signal';
import type { Module } from './module';
import { ifPresent } from './reads';

/** Axis parameter values by number, in the order in which they are to be written. */
export type Overrides = ReadonlyMap<number, number>;

/** What conversions and ramps depend on. */
const REMEMBERED = [
  'maxVelocity',
  'microstepResolution',
  'maxAcceleration',
  'pulseDivisor',
  'rampDivisor',
  'maxDeceleration',
  'unitMode',
  'maxEncoderDeviation',
  'maxExternalEncoderDeviation',
] as const;
const REMEMBERED_NUMBERS: readonly number[] = REMEMBERED.map((name) => AP[name]);
const DIVISORS: readonly number[] = [AP.pulseDivisor, AP.rampDivisor];
/** Every TMCL module has these two, also one that no table describes. */
const UNIVERSAL: readonly string[] = ['maxVelocity', 'maxAcceleration'];

/**
 * One motor's axis parameters: remembers those that conversions depend on, and lends parameters to
 * a motion for as long as it lasts. It sees every frame, so a raw command keeps it right too.
 */
export class MotorSettings {
  /** The microstep resolution has changed, and with it what a position means. */
  readonly rescaled = new Signal();
  private readonly values = new Map<number, number>();
  /** What to put back for each parameter that is lent out. */
  private readonly originals = new Map<number, number>();
  private readonly doubtful = new Set(REMEMBERED_NUMBERS);
  private readonly ownWrites = new WeakSet<Command>();

  constructor(
    private readonly module: Module,
    private readonly motor: number,
  ) {}

  get isFresh(): boolean {
    return this.doubtful.size === 0;
  }

  get hasLoans(): boolean {
    return this.originals.size > 0;
  }

  /** The value in force, if it is a remembered one. */
  current(parameter: number): number | undefined {
    return this.values.get(parameter);
  }

  /** The value that is in force between motions. */
  normal(parameter: number): number | undefined {
    return this.originals.get(parameter) ?? this.values.get(parameter);
  }

  isLent(parameter: number): boolean {
    return this.originals.has(parameter);
  }

  doubtAll(): void {
    for (const parameter of REMEMBERED_NUMBERS) this.doubtful.add(parameter);
  }

  /** After a restart there is nothing to put back. */
  forget(): void {
    this.originals.clear();
    this.doubtAll();
  }

  async refresh(): Promise<void> {
    for (const name of REMEMBERED) {
      const parameter = AP[name];
      if (!this.doubtful.has(parameter)) continue;
      const exists = this.module.has(name) || UNIVERSAL.includes(name);
      if (!exists || (await this.readIfPresent(parameter)) === undefined)
        this.values.delete(parameter);
      this.doubtful.delete(parameter);
    }
  }

  read(parameter: number): Promise<number> {
    return this.module.read(command(Op.GAP, parameter, this.motor));
  }

  readIfPresent(parameter: number): Promise<number | undefined> {
    return ifPresent(this.read(parameter));
  }

  /** For good. A remembered value that is already in force is not written. */
  async set(parameter: number, value: number): Promise<void> {
    await this.write(parameter, value);
    this.originals.delete(parameter);
  }

  /** Puts these values in force, and puts back every other that is lent out. */
  async lend(overrides: Overrides, owner?: Lifetime): Promise<void> {
    for (const [parameter, original] of [...this.originals].reverse()) {
      owner?.throwIfEnded();
      if (!overrides.has(parameter)) await this.set(parameter, original);
    }
    for (const [parameter, value] of overrides) {
      owner?.throwIfEnded();
      const original = this.normal(parameter) ?? (await this.read(parameter));
      if (value === original && !this.originals.has(parameter)) continue;
      // Noted before the write, which may take effect and yet fail.
      this.originals.set(parameter, original);
      await (value === original ? this.set(parameter, value) : this.write(parameter, value));
    }
  }

  observe({ command, reply }: Executed): void {
    const { opcode, type: parameter } = command;
    if (opcode === Op.GAP) {
      if (!reply) return;
      const expected = this.doubtful.has(parameter) ? undefined : this.values.get(parameter);
      if (expected !== undefined && expected !== reply.value) this.originals.delete(parameter);
      this.remember(parameter, reply.value);
    } else if (opcode === Op.SAP || opcode === Op.AAP || opcode === Op.RSAP) {
      const own = this.ownWrites.has(command);
      if (!own) this.originals.delete(parameter);
      if (reply && opcode === Op.SAP) this.remember(parameter, command.value);
      // Firmware may have cut a value that the host did not check.
      if ((!own || !reply) && REMEMBERED_NUMBERS.includes(parameter)) this.doubtful.add(parameter);
    }
  }

  private remember(parameter: number, value: number): void {
    if (!REMEMBERED_NUMBERS.includes(parameter)) return;
    const before = this.values.get(parameter);
    this.values.set(parameter, value);
    this.doubtful.delete(parameter);
    if (parameter === AP.microstepResolution && before !== undefined && before !== value) {
      this.rescaled.emit();
    }
  }

  private async write(parameter: number, value: number): Promise<void> {
    if (this.doubtful.has(parameter)) await this.readIfPresent(parameter);
    const before = this.values.get(parameter);
    if (before === value) return;
    if (before === undefined || !DIVISORS.includes(parameter)) return this.send(parameter, value);
    // The chip wants divisors changed in steps of one, and works out its braking only when the
    // acceleration is written.
    for (let step = before; step !== value;) {
      step += Math.sign(value - step);
      await this.send(parameter, step);
    }
    const acceleration =
      this.values.get(AP.maxAcceleration) ?? (await this.read(AP.maxAcceleration));
    await this.send(AP.maxAcceleration, acceleration);
  }

  private async send(parameter: number, value: number): Promise<void> {
    const write = command(Op.SAP, parameter, this.motor, value);
    this.ownWrites.add(write);
    await this.module.request(write);
  }
}
