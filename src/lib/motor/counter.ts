import { Signal } from '../async/signal';
import { singleFlight } from '../async/single-flight';
import type { TmclError } from '../errors';
import type { CounterChange, Trust } from '../module/memory';
import { ifPresent } from '../module/reads';
import { type Command, command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';
import { type EncoderCheck, encodersOf } from './encoder';
import { doubt, stillMoving } from './faults';
import type { Sample } from './judge';
import { rampUnits } from './kinematics';
import type { MotorBasics } from './basics';
import type { Overlay } from './registers';

export interface CounterContext extends MotorBasics {
  readonly encoder: EncoderCheck;
  readonly observer: { restAt(sample: Sample): void };
}

/** A turning motor that goes unseen for half a lap of the counter may have made a whole one. */
const HALF_LAP = 2 ** 31;

/** What the step counter is worth: whether it is true of the machine, and how it is set. */
export class Counter {
  /** The trust, or what the counter lacks. */
  readonly changed = new Signal();
  /** Finishes a change of the counter, also one that an outage or a deploy has cut short. */
  readonly finishChange = singleFlight(() => this.carryOutChange());
  private ownWrite: Command | undefined;

  constructor(private readonly motor: CounterContext) {}

  get trust(): Trust {
    return this.motor.memory.trust;
  }

  /** A reading of the counter, with the laps and the fraction that a rotary axis keeps for it. */
  place(position: number): number {
    const { lastSeen, offset } = this.motor.memory;
    const last = this.motor.checks.isRotary ? (lastSeen?.position ?? position) : position;
    return last + ((position - last) | 0) + offset;
  }

  /** A reading in the microsteps that are in force, which half-way through their change it is not. */
  inScale(position: number): number {
    const { memory, registers } = this.motor;
    const change = memory.unfinishedChange;
    const resolution = change?.registers?.get(AP.microstepResolution);
    const isRescaled =
      resolution !== undefined && resolution === registers.held(AP.microstepResolution);
    return isRescaled && position === change?.from ? change.to : position;
  }

  see({ position, velocity, atMs }: Sample): void {
    const { memory, checks, registers } = this.motor;
    const { lastSeen } = memory;
    if (memory.unfinishedChange) return;
    const hasWrapped = lastSeen && Math.abs(position - lastSeen.position) >= HALF_LAP;
    const isInDoubt = lastSeen && (lastSeen.pps * (atMs - lastSeen.atMs)) / 1000 >= HALF_LAP;
    const offset = this.place(position) - position;
    memory.lastSeen = {
      position,
      atMs,
      pps: Math.abs(velocity) * (rampUnits(registers)?.pps ?? 0),
    };
    if (isInDoubt || (hasWrapped && !checks.isRotary)) {
      this.lose(doubt('Its position counter has run past its end.'));
    } else if (hasWrapped) {
      memory.offset = offset;
      this.changed.emit();
    }
  }

  reference(): void {
    const { memory } = this.motor;
    memory.trust = { is: 'referenced' };
    memory.meanings.clear();
    this.changed.emit();
  }

  lose(why: TmclError): void {
    const { memory } = this.motor;
    memory.carry = undefined;
    if (memory.distrust(why)) this.changed.emit();
  }

  /** A write to the counter that is not part of a change of ours. */
  observeWrite(write: Command): void {
    if (write === this.ownWrite) return;
    const { memory } = this.motor;
    memory.lastSeen = memory.unfinishedChange = undefined;
    memory.offset = 0;
    this.lose(doubt('A raw command has set its position.'));
  }

  /** For a motor at rest. Target and encoders follow, so that nothing moves and no check trips. */
  async change(change: CounterChange): Promise<void> {
    const { module, memory } = this.motor;
    const { restarts } = module;
    memory.unfinishedChange = change;
    await this.finishChange();
    if (module.restarts !== restarts) throw module.restartError();
  }

  /** Moves the counter to where the encoder has found the shaft. */
  shift(from: number, microsteps: number): Promise<void> {
    const to = (from + microsteps) | 0;
    return this.change({ from, to, offset: this.place(to) - to });
  }

  /** While position and encoders are out of step, the module's deviation check would trip. */
  deviationChecksOff(): Overlay {
    const { module, registers } = this.motor;
    const limits = encodersOf(module).map(({ limit }) => AP[limit]);
    return new Map(limits.filter((limit) => registers.base(limit)).map((limit) => [limit, 0]));
  }

  /** Another host may have started the motor since the counter was read. */
  private async requireUnmoved({ from, to }: CounterChange): Promise<void> {
    const { memory, registers, where } = this.motor;
    if ([from, to].includes(await registers.read(AP.actualPosition))) return;
    memory.unfinishedChange = undefined;
    throw stillMoving(where, 'a change of its microsteps');
  }

  /** Once begun it is not cut short, and it is safe to do again. */
  private async carryOutChange(): Promise<void> {
    const { module, memory, registers, number, encoder, observer } = this.motor;
    const change = memory.unfinishedChange;
    if (!change) return;
    const write = (parameter: number): Promise<unknown> => {
      this.ownWrite = command(Op.SAP, parameter, number, change.to);
      return module.request(this.ownWrite, { effect: 'idempotent' });
    };
    const isVoid = async (): Promise<boolean> => {
      await module.checkRestart();
      return memory.unfinishedChange !== change;
    };
    const checksOff = this.deviationChecksOff();
    await registers.lend(checksOff);
    // MST wipes the flags, and leaves velocity mode, where a new position does not start the motor.
    await this.motor.readFlags();
    await module.request(command(Op.MST, 0, number));
    if (await isVoid()) return;
    if (change.registers) await this.requireUnmoved(change);
    for (const [parameter, value] of change.registers ?? []) await registers.set(parameter, value);
    await write(AP.actualPosition);
    const atMs = module.clock.nowMs();
    memory.lastSeen = { position: change.to, pps: 0, atMs };
    memory.offset = change.offset ?? 0;
    observer.restAt({ position: change.to, velocity: 0, atMs });
    for (const { counter } of encodersOf(module)) await ifPresent(write(AP[counter]));
    await write(AP.targetPosition);
    for (const limit of checksOff.keys()) await registers.set(limit, registers.base(limit) ?? 0);
    if (await isVoid()) return;
    memory.unfinishedChange = undefined;
    encoder.setBaseline(change.to + (change.miss ?? 0), change.to);
    this.changed.emit();
  }
}
