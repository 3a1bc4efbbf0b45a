import { AP } from '../../protocol/parameter-numbers';
import { fineStepsPerStep } from './chip-units';
import type { Quirks } from '../quirks';
import type { Registers } from './registers';
import { FINE_STEPS_PER_TURN, modulo, type Stage } from '../mechanics/stage';

interface EncoderKind {
  readonly countsPerTurn: number;
  /** Parameter numbers. */
  readonly prescaler: number;
  readonly limit: number;
  /** The bits of the prescaler that are flags. */
  readonly flags: number;
}

export const BUILT_IN: EncoderKind = {
  countsPerTurn: 1024,
  prescaler: AP.encoderPrescaler,
  limit: AP.maxEncoderDeviation,
  flags: 0b100,
};

/** One of 400 lines, on the same shaft. */
export const EXTERNAL: EncoderKind = {
  countsPerTurn: 1600,
  prescaler: AP.externalEncoderPrescaler,
  limit: AP.maxExternalEncoderDeviation,
  flags: 0b11100,
};

/** Follows the shaft, not the step counter. */
export class Encoder {
  private scaled = 0;
  private lastCount: number;
  /** Counts for each count of a sound encoder: 1, -1 or 0. */
  private readonly gain: number;

  constructor(
    private readonly kind: EncoderKind,
    private readonly axis: Registers,
    private readonly stage: Stage,
    quirks: Quirks,
  ) {
    const isBlind = kind === BUILT_IN && quirks.has('noMagnet');
    this.gain = isBlind ? 0 : quirks.has('reversedEncoder') ? -1 : 1;
    this.lastCount = this.count();
  }

  get position(): number {
    return Math.floor(this.scaled) | 0;
  }

  set position(value: number) {
    this.scaled = value;
  }

  /** The angle within a turn, in counts. */
  get angle(): number {
    return modulo(this.count(), this.kind.countsPerTurn);
  }

  /** `sense` is -1 where the motor is set to turn the other way. */
  follow(sense: number): void {
    const count = this.count();
    if (count === this.lastCount) return;
    this.scaled += (count - this.lastCount) * sense * this.stepsPerCount();
    this.lastCount = count;
  }

  deviatesFrom(steps: number, margin = 0): boolean {
    const limit = this.axis.get(this.kind.limit);
    return limit > 0 && Math.abs((steps - this.position) | 0) + margin > limit;
  }

  /** Whether the limit could be passed if the motor goes on as it does. */
  mayDeviate(steps: number, holdsStep: boolean): boolean {
    if (!this.axis.isSet(this.kind.limit)) return false;
    const drifts = !holdsStep || this.gain * this.stepsPerCount() !== this.trueStepsPerCount();
    return drifts || this.deviatesFrom(steps, this.stepsPerCount());
  }

  private count(): number {
    return Math.floor(
      (this.gain * this.stage.shaft * this.kind.countsPerTurn) / FINE_STEPS_PER_TURN,
    );
  }

  private stepsPerCount(): number {
    const { axis, kind } = this;
    const name = axis.parameter(kind.prescaler)?.name;
    const value = axis.get(kind.prescaler);
    if (name === undefined) return this.trueStepsPerCount();
    if (name !== 'externalEncoderResolution') return (value & ~kind.flags) / 512;
    return value === 0 ? 0 : this.trueStepsPerCount() * (kind.countsPerTurn / value);
  }

  private trueStepsPerCount(): number {
    return FINE_STEPS_PER_TURN / fineStepsPerStep(this.axis) / this.kind.countsPerTurn;
  }
}
