import { TmclError } from '../errors';
import { clamp, roundEvenly, tidy } from '../numbers';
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

  /** What can be refused without asking the module, of a position or a distance. */
  precheck(amount: number): void {
    const { fullSteps, travelPerRev, microsteps } = this.config;
    const fewest = typeof microsteps === 'number' ? microsteps : 1;
    const fewestSteps = travelPerRev ? (amount * fullSteps * fewest) / travelPerRev : amount;
    if (Math.abs(fewestSteps) <= -INT32_MIN) return;
    throw outOfRange(
      `A timestamp from an inject node? ${amount} ${this.scale.positionUnit} is beyond the module's 32-bit position counter.`,
    );
  }

  /** @param from Where the axis is. From beyond a soft limit, it may go towards the range. */
  checkPosition(position: number, from?: number, tolerance = 0): void {
    const { minPosition = -Infinity, maxPosition = Infinity, period } = this.config;
    const unit = this.scale.positionUnit;
    const asked = (): string => `${tidy(position, 10)} ${unit}`;
    if (period && (position < 0 || position >= period)) {
      throw outOfRange(
        `The positions of this rotary axis run from 0 to below its period of ${period} ${unit}, so ${asked()} is none. A relative move can go further.`,
      );
    }
    if (position < Math.min(minPosition, from ?? Infinity) - tolerance) {
      throw outOfRange(
        `${asked()} is below the lowest position, the axis's minPosition of ${minPosition} ${unit}.`,
      );
    }
    if (position > Math.max(maxPosition, from ?? -Infinity) + tolerance) {
      throw outOfRange(
        `${asked()} is above the highest position, the axis's maxPosition of ${maxPosition} ${unit}.`,
      );
    }
  }

  isWithin(exactMicrosteps: number): boolean {
    return [1, -1].every(
      (direction) => direction * (exactMicrosteps - this.exactEnd(direction)) <= ROUNDING_NOISE,
    );
  }

  /**
   * The whole microstep to move to on an axis that is not rotary. At a limit it is rounded inwards.
   * @param from Where the axis is, in microsteps.
   */
  target(exactMicrosteps: number, from?: number): number {
    const { scale } = this;
    const isWithin = this.isWithin(exactMicrosteps);
    if (!isWithin) {
      const here = from === undefined ? undefined : scale.toPosition(from);
      this.checkPosition(
        scale.toPosition(exactMicrosteps),
        here,
        Math.abs(scale.toPosition(ROUNDING_NOISE)),
      );
    }
    const target = this.counterValue(exactMicrosteps);
    return isWithin ? clamp(target, this.end(-1) ?? -Infinity, this.end(1) ?? Infinity) : target;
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
  readonly end = (rawDirection: number): number | undefined => {
    const exact = this.exactEnd(rawDirection);
    if (!Number.isFinite(exact)) return undefined;
    const inside =
      rawDirection > 0 ? Math.floor(exact + ROUNDING_NOISE) : Math.ceil(exact - ROUNDING_NOISE);
    return clamp(inside, INT32_MIN, INT32_MAX) + 0;
  };

  describe(microsteps: number): string {
    return `${tidy(this.scale.toPosition(microsteps), 10)} ${this.scale.positionUnit}`;
  }

  describeDistance(microsteps: number): string {
    return `${short(Math.abs(this.scale.toPosition(microsteps)))} ${this.scale.positionUnit}`;
  }

  private exactEnd(rawDirection: number): number {
    const { minPosition, maxPosition } = this.config;
    const limit = rawDirection * this.scale.sign > 0 ? maxPosition : minPosition;
    return limit === undefined ? rawDirection * Infinity : this.scale.toMicrosteps(limit);
  }
}
