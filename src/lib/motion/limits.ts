import { TmclError } from '../errors';
import { roundEvenly, tidy } from '../numbers';
import { INT32_MAX, INT32_MIN } from '../protocol/command';
import type { AxisConfig } from './axis-options';
import type { Scale } from './scale';

/** In microsteps: a sum of fractions may miss a limit by this much and still be on it. */
const ROUNDING_NOISE = 1e-4;

export function outOfRange(text: string): TmclError {
  return new TmclError('TMCL_OUT_OF_RANGE', text);
}

/** For error texts. */
export function short(value: number): number {
  return tidy(value, 6);
}

/** Where an axis may go. */
export class Limits {
  constructor(
    private readonly config: AxisConfig,
    private readonly scale: Scale,
  ) {}

  get areSet(): boolean {
    return (this.config.minPosition ?? this.config.maxPosition) !== undefined;
  }

  /** What can be refused without asking the module. */
  precheck(position: number, isAbsolute: boolean): void {
    const { unit, fullSteps, travelPerRev, microsteps = 1 } = this.config;
    const fewestSteps = travelPerRev
      ? (position * fullSteps * microsteps) / travelPerRev
      : position;
    if (Math.abs(fewestSteps) > -INT32_MIN) {
      throw outOfRange(
        `A timestamp from an inject node? ${position} ${unit} is beyond the module's 32-bit position counter.`,
      );
    }
    if (isAbsolute) this.checkSoftLimits(position, 0);
  }

  /** The whole microstep to move to. */
  target(exactMicrosteps: number): number {
    const { scale } = this;
    this.checkSoftLimits(
      scale.toPosition(exactMicrosteps),
      Math.abs(scale.toPosition(ROUNDING_NOISE)),
    );
    return this.counterValue(exactMicrosteps);
  }

  counterValue(exactMicrosteps: number): number {
    const microsteps = roundEvenly(exactMicrosteps);
    if (microsteps >= INT32_MIN && microsteps <= INT32_MAX) return microsteps;
    throw outOfRange(
      `${this.describe(exactMicrosteps)} is beyond the module's position counter, which reaches ${this.describe(INT32_MAX * this.scale.sign)} each way.`,
    );
  }

  /** The module takes the short way round its counter, which for such a move is the wrong way. */
  checkSpan(from: number, to: number): void {
    if (Math.abs(to - from) <= INT32_MAX) return;
    throw outOfRange(
      `One move can span ${this.describe(INT32_MAX * this.scale.sign)} at most, not from ${this.describe(from)} to ${this.describe(to)}. Go in two moves.`,
    );
  }

  /** The last whole microstep inside the soft limit that a raw direction leads to, if there is one. */
  end(rawDirection: number): number | undefined {
    const { minPosition, maxPosition } = this.config;
    const limit = rawDirection * this.scale.sign > 0 ? maxPosition : minPosition;
    if (limit === undefined) return undefined;
    const exact = this.scale.toMicrosteps(limit);
    return this.counterValue(
      rawDirection > 0 ? Math.floor(exact + ROUNDING_NOISE) : Math.ceil(exact - ROUNDING_NOISE),
    );
  }

  describe(microsteps: number): string {
    return `${tidy(this.scale.toPosition(microsteps), 10)} ${this.config.unit}`;
  }

  private checkSoftLimits(position: number, tolerance: number): void {
    const { minPosition = -Infinity, maxPosition = Infinity, unit } = this.config;
    const asked = `${tidy(position, 10)} ${unit}`;
    if (position < minPosition - tolerance) {
      throw outOfRange(
        `${asked} is below the lowest position, the axis's minPosition of ${minPosition} ${unit}.`,
      );
    }
    if (position > maxPosition + tolerance) {
      throw outOfRange(
        `${asked} is above the highest position, the axis's maxPosition of ${maxPosition} ${unit}.`,
      );
    }
  }
}
