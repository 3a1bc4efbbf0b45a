import { TmclError } from '../errors';
import { findParameter } from '../models/parameter';
import { accelerationRange, DIVISORS, type Range } from '../models/units';
import { clamp, toNumber } from '../numbers';
import { INT32_MAX } from '../protocol/command';
import { AP } from '../protocol/parameter-numbers';
import type { AxisConfig } from './axis-options';
import { zeroRampFault } from './faults';
import type { MotorParts } from './inspector';
import { outOfRange, short } from './limits';
import type { Overrides } from './motor-settings';
import type { Scale } from './scale';

/** In the axis's units. */
export interface RampRequest {
  readonly velocity?: number;
  readonly acceleration?: number;
}

/** Lets a limit that was itself computed from a whole number of steps count as that number. */
const ROUNDING_NOISE = 1e-9;
/** An acceleration that is met this closely needs no other divisor. */
const TOLERANCE = 0.02;

/** Turns velocities and accelerations into what the module can be told, or says why not. */
export class Speeds {
  constructor(
    private readonly config: AxisConfig,
    private readonly scale: Scale,
    private readonly motor: MotorParts,
  ) {}

  /** With `maxVelocity` in a physical unit, the divisors are ours to choose. */
  get choosesDivisors(): boolean {
    const { maxVelocity, speedUnit } = this.config;
    const hasDivisors = this.motor.module.model.speeds === 'divisors';
    return hasDivisors && maxVelocity !== undefined && speedUnit !== 'internal';
  }

  /** The highest raw speed that the axis allows. */
  get fastest(): number {
    const { maxVelocity } = this.config;
    const { max } = this.tableRange('maxVelocity');
    if (maxVelocity === undefined) return max;
    return Math.min(max, Math.floor(maxVelocity / this.scale.speedStep + ROUNDING_NOISE));
  }

  /** What can be refused without asking the module. */
  precheck(request: RampRequest): void {
    for (const name of ['velocity', 'acceleration'] as const) {
      const value = request[name];
      if (value === undefined) continue;
      if (toNumber(value, name) <= 0)
        throw outOfRange(`The ${name} must be above 0, but is ${value}.`);
      if (this.config.speedUnit === 'internal' && !Number.isInteger(value)) {
        const text = `The ${name} must be a whole number in internal units, but is ${value}.`;
        throw new TmclError('TMCL_INVALID_INPUT', text);
      }
    }
    const { velocity = 0 } = request;
    const { maxVelocity = Infinity } = this.config;
    const unit = this.scale.velocityUnit;
    if (velocity > maxVelocity) {
      throw outOfRange(
        `${velocity} ${unit} is above the top velocity, the axis's maxVelocity of ${maxVelocity} ${unit}.`,
      );
    }
  }

  /** The nearest raw speed to one above 0. */
  raw(speed: number): number {
    this.precheck({ velocity: speed });
    const { speedStep, velocityUnit: unit } = this.scale;
    const { max } = this.tableRange('maxVelocity');
    const raw = Math.round(speed / speedStep);
    if (raw >= 1 && raw <= max) return Math.max(1, Math.min(raw, this.fastest));
    throw outOfRange(
      `${this.motor.where} can run at ${short(speedStep)} to ${short(max * speedStep)} ${unit}, not at ${speed} ${unit}.${this.hint(raw < 1 ? 'lower' : 'higher')}`,
    );
  }

  /** The raw speed of a move that asks for this one, or for none. */
  cruise(velocity = this.config.velocity): number {
    if (velocity !== undefined) return this.raw(velocity);
    const own = this.motor.settings.normal(AP.maxVelocity) ?? 0;
    if (own <= 0) throw zeroRampFault(this.motor.where, 'maxVelocity');
    return Math.min(own, this.fastest);
  }

  /**
   * The parameters that give this acceleration, or the usual one.
   * @param turning The ramp divisor must then stay as it is.
   * @param hasTarget The chip's least acceleration matters only when it brakes for one.
   */
  ramp(
    acceleration: number | undefined,
    rawSpeed: number,
    turning: boolean,
    hasTarget = true,
  ): Overrides {
    const { settings, module } = this.motor;
    const divisor = turning ? settings.current(AP.rampDivisor) : settings.normal(AP.rampDivisor);
    const wanted = acceleration ?? this.config.acceleration;
    const isBorrowed = divisor !== settings.normal(AP.rampDivisor);
    if (wanted === undefined || (acceleration === undefined && isBorrowed)) {
      return this.usualRamp(divisor, rawSpeed);
    }
    const options = this.divisorsToTry(divisor, turning).map((candidate) => {
      const step = this.scale.accelerationStep(candidate);
      const { min, max } = this.accelerationRange(candidate, rawSpeed);
      return { candidate, step, raw: Math.round(wanted / step), min: hasTarget ? min : 1, max };
    });
    const fitting = options.filter(
      ({ step, raw, min, max }) =>
        wanted >= min * step * (1 - TOLERANCE) && raw >= min && raw <= max,
    );
    const best =
      fitting.find(({ raw }) => 0.5 / raw <= TOLERANCE) ??
      fitting.toSorted((a, b) => b.raw - a.raw)[0];
    if (!best) {
      const bounds = options.flatMap(({ step, min, max }) =>
        max < min ? [] : [min * step, max * step],
      );
      throw this.accelerationError(
        wanted,
        { min: Math.min(...bounds), max: Math.max(...bounds) },
        turning,
      );
    }
    const overrides = rampParameters(best.candidate, best.raw);
    return module.has('maxDeceleration') ? overrides.set(AP.maxDeceleration, best.raw) : overrides;
  }

  /** The nearest first, since each step away costs frames. */
  private divisorsToTry(divisor: number | undefined, turning: boolean): (number | undefined)[] {
    if (divisor === undefined || turning || !this.choosesDivisors) return [divisor];
    return DIVISORS.toSorted((a, b) => Math.abs(a - divisor) - Math.abs(b - divisor));
  }

  private usualRamp(divisor: number | undefined, rawSpeed: number): Overrides {
    const { settings, where } = this.motor;
    const own = settings.normal(AP.maxAcceleration) ?? 0;
    if (own <= 0) throw zeroRampFault(where, 'maxAcceleration');
    const shift = (divisor ?? 0) - (settings.normal(AP.rampDivisor) ?? 0);
    if (shift === 0) return new Map();
    // The motion that is being replaced has borrowed the divisor.
    const { min, max } = this.accelerationRange(divisor, rawSpeed);
    return rampParameters(divisor, clamp(Math.round(own * 2 ** shift), min, max));
  }

  private accelerationRange(rampDivisor: number | undefined, rawSpeed: number): Range {
    const pulseDivisor = this.motor.settings.current(AP.pulseDivisor);
    if (pulseDivisor === undefined || rampDivisor === undefined)
      return this.tableRange('maxAcceleration');
    return accelerationRange(pulseDivisor, rampDivisor, rawSpeed);
  }

  private accelerationError(wanted: number, { min, max }: Range, turning: boolean): TmclError {
    const unit = this.scale.accelerationUnit;
    const range = `${short(min)} to ${short(max)} ${unit}`;
    const tooLow = wanted < min;
    const hint =
      turning && this.choosesDivisors
        ? ' Stop the motor first.'
        : tooLow
          ? this.hint('lower', ' or fewer microsteps')
          : this.hint('higher');
    return outOfRange(
      `${this.motor.where} can accelerate at ${range}, not at ${wanted} ${unit}.${hint}`,
    );
  }

  private hint(way: 'lower' | 'higher', alternative = ''): string {
    const applies =
      this.motor.module.model.speeds === 'divisors' && this.config.speedUnit !== 'internal';
    return applies
      ? ` To shift that range, give the axis node a ${way} top velocity (maxVelocity)${alternative}.`
      : '';
  }

  private tableRange(name: string): Range {
    return {
      min: 1,
      max: findParameter(this.motor.module.model.axisParameters, name)?.max ?? INT32_MAX,
    };
  }
}

function rampParameters(divisor: number | undefined, acceleration: number): Map<number, number> {
  const parameters = new Map<number, number>();
  if (divisor !== undefined) parameters.set(AP.rampDivisor, divisor);
  return parameters.set(AP.maxAcceleration, acceleration);
}
