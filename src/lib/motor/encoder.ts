import type { Priority } from '../arbiter/request';
import { encoderPrescaler } from '../models/units';
import type { Module } from '../module/module';
import { ifPresent } from '../module/reads';
import { command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';
import type { EncoderChoice, MotorBasics } from './basics';

/** How far the shaft is ahead of the step counter. */
export interface Miss {
  readonly microsteps: number;
  /** `unproven`: the encoder has not been seen to count right, so it may be the encoder that is at fault. */
  readonly encoder: 'sound' | 'unproven' | 'reversed';
}

const ENCODERS = [
  { counter: 'encoderPosition', limit: 'maxEncoderDeviation' },
  { counter: 'externalEncoderPosition', limit: 'maxExternalEncoderDeviation' },
] as const;
/** Added to the prescaler: zero the counter at the null position. */
export const CLEAR_ON_NULL = 4;
/** The manuals disagree on which other bits are flags. Fewer than 8 microsteps set some. */
const DISPUTED_BITS = 0b11011;
/** In full steps: how closely an encoder must follow to be believed. */
const FOLLOWS_WITHIN = 2;
/** Further than this, the two counters could have wrapped apart. */
const LONGEST_STRETCH = 2 ** 29;

export function encodersOf(module: Module): (typeof ENCODERS)[number][] {
  return ENCODERS.filter(({ counter }) => module.has(counter));
}

/** The parameter that counts for this choice, if the model has one. */
export function encoderCounter(module: Module, choice: EncoderChoice): number | undefined {
  const isBuiltIn = module.model.encoderCountsPerRev !== undefined;
  if (choice === 'off' || (choice === 'auto' && !isBuiltIn)) return undefined;
  const encoders = encodersOf(module);
  const isOnlyBuiltIn = encoders.length === 1 && isBuiltIn;
  const encoder =
    choice === 'external' ? (isOnlyBuiltIn ? undefined : encoders.at(-1)) : encoders[0];
  return encoder && AP[encoder.counter];
}

/** Compares the encoder's travel with the step counter's, while the motor rests. */
export class EncoderCheck {
  private baseline: { readonly position: number; readonly count: number } | undefined;
  /** The path that the motor has gone since the last comparison, in microsteps. */
  private travelled = 0;
  private isAbsent = false;

  constructor(private readonly motor: MotorBasics) {}

  get status(): 'on' | 'unproven' | 'off' {
    const { checks, memory } = this.motor;
    if (this.counter === undefined) return 'off';
    return checks.encoder !== 'auto' || memory.encoderSense ? 'on' : 'unproven';
  }

  get lacksBaseline(): boolean {
    return !this.baseline && this.counter !== undefined;
  }

  /** It could tell where the shaft is, however that came to be turned. */
  get accountsForShaft(): boolean {
    return this.status === 'on' && this.baseline !== undefined;
  }

  /** @param count What the encoder reads when the shaft is at this position. */
  setBaseline(position: number, count: number): void {
    this.baseline = { position, count };
    this.travelled = 0;
  }

  dropBaseline(): void {
    this.baseline = undefined;
  }

  /** Its prescaler may no longer fit the microsteps. Where only its user can tell, it proves itself anew. */
  doubtScale(): void {
    this.dropBaseline();
    if (!this.hasKnownScale) this.motor.memory.encoderSense = undefined;
  }

  noteTravel(microsteps: number): void {
    this.travelled += Math.abs(microsteps);
  }

  /** Until then a reading could tell nothing, so it is not worth its frame. */
  isDue(position: number): boolean {
    const { baseline, status, motor } = this;
    if (!baseline || status === 'off' || motor.memory.wasFree) return false;
    if (status === 'on') return this.travelled > motor.checks.toleranceSteps();
    return Math.abs((position - baseline.position) | 0) >= this.microstepsPerRev / 4;
  }

  /** Whether it is likely to read exactly as the position does, which would pass for a duplicate. */
  willEcho(position: number): boolean {
    const { baseline, microstepsPerCount } = this;
    if (!baseline || baseline.count !== baseline.position) return false;
    return ((position - baseline.position) | 0) % microstepsPerCount === 0;
  }

  async read(priority: Priority): Promise<number | undefined> {
    const { counter, motor } = this;
    if (counter === undefined) return undefined;
    const reading = motor.module.read(command(Op.GAP, counter, motor.number), { priority });
    const count = await (this.baseline ? reading : ifPresent(reading));
    this.isAbsent = count === undefined;
    return count;
  }

  /** How far the shaft is ahead of the position, however little. For a check that is on. */
  offset(position: number, count: number): number {
    const { counted, stepped } = this.stretch(position, count);
    return Math.round(this.sense * counted - stepped) | 0;
  }

  /** A miss stands until the baseline is set anew. An unproven encoder only gets its chance. */
  compare(position: number, count: number): Miss | undefined {
    const { checks, memory } = this.motor;
    const { counted, stepped } = this.stretch(position, count);
    const margin = (FOLLOWS_WITHIN * this.microstepsPerRev) / checks.fullSteps;
    const follows = (sense: number): boolean =>
      Math.abs(stepped) >= this.microstepsPerRev / 4 &&
      Math.abs(stepped) <= LONGEST_STRETCH &&
      Math.abs(sense * counted - stepped) <= margin;
    if (this.status === 'unproven' || (this.scale !== 1 && Math.abs(stepped) > LONGEST_STRETCH)) {
      memory.encoderSense ??= [1, -1].find(follows);
      this.setBaseline(position, count);
      return undefined;
    }
    if (follows(this.sense)) memory.encoderSense = this.sense;
    const microsteps = this.offset(position, count);
    // One count is as finely as the encoder can tell.
    const allowed = Math.max(checks.toleranceSteps(), this.microstepsPerCount + 1);
    if (Math.abs(microsteps) <= allowed) {
      this.travelled = 0;
      return undefined;
    }
    // In a wrong scale it counts the right way too, and a correction would multiply the move.
    const hasCounted = this.hasKnownScale && counted * Math.sign(stepped) > margin;
    const isSound = memory.encoderSense === this.sense || hasCounted;
    const isReversed =
      !isSound && Math.abs(stepped) > margin && Math.abs(counted + stepped) <= margin;
    return { microsteps, encoder: isSound ? 'sound' : isReversed ? 'reversed' : 'unproven' };
  }

  private get counter(): number | undefined {
    const { module, checks, registers } = this.motor;
    const isDisputed = ((registers.held(AP.encoderPrescaler) ?? 0) & DISPUTED_BITS) !== 0;
    const isInDoubt = isDisputed || module.model.prescalerInDoubt;
    if (this.isAbsent || (checks.encoder === 'auto' && isInDoubt)) return undefined;
    return encoderCounter(module, checks.encoder);
  }

  private get sense(): number {
    const { checks, memory } = this.motor;
    return checks.encoder === 'auto' ? (memory.encoderSense ?? 1) : 1;
  }

  private get microstepsPerRev(): number {
    const { checks, registers } = this.motor;
    return checks.fullSteps * 2 ** (registers.held(AP.microstepResolution) ?? 0);
  }

  private get builtInCounts(): number | undefined {
    const { checks, module } = this.motor;
    return checks.encoder === 'external' ? undefined : module.model.encoderCountsPerRev;
  }

  private get hasKnownScale(): boolean {
    return this.builtInCounts !== undefined && !this.motor.module.model.prescalerInDoubt;
  }

  private get microstepsPerCount(): number {
    return this.microstepsPerRev / (this.builtInCounts ?? this.microstepsPerRev);
  }

  /** Microsteps for each unit of its reading. The prescaler does not follow a program's microsteps. */
  private get scale(): number {
    const { builtInCounts, motor } = this;
    const prescaler = (motor.registers.held(AP.encoderPrescaler) ?? 0) & ~CLEAR_ON_NULL;
    if (!builtInCounts || !this.hasKnownScale || prescaler === 0) return 1;
    return encoderPrescaler(this.microstepsPerRev, builtInCounts) / prescaler;
  }

  private stretch(position: number, count: number): { counted: number; stepped: number } {
    const { baseline = { position, count } } = this;
    return {
      counted: ((count - baseline.count) | 0) * this.scale,
      stepped: (position - baseline.position) | 0,
    };
  }
}
