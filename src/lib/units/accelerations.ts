import { PPS_AP } from '../models/parameter-variants';
import { accelerationRange, DIVISORS, type Range } from '../models/units';
import { zeroRampFault } from '../motor/faults';
import { rateRegisters } from '../motor/kinematics';
import type { Overlay, Values } from '../motor/registers';
import { clamp } from '../numbers';
import { AP } from '../protocol/parameter-numbers';
import type { AxisConfig } from './axis-options';
import { choosesDivisors, rangeHint, tableMax } from './divisors';
import { outOfRange, short } from './limits';
import type { Scale } from './scale';

export interface Situation {
  /** The chip's least acceleration matters only when it brakes for a target. */
  readonly hasTarget: boolean;
  /** The divisors must then stay as they are. */
  readonly isTurning?: boolean;
  /** Of the velocity, by the override (1). */
  readonly share?: number;
}

/** An acceleration that is met this closely needs no other divisor. */
const TOLERANCE = 0.02;

/** Turns accelerations into a ramp divisor and the module's rates, or says why not. */
export class Accelerations {
  constructor(
    private readonly config: AxisConfig,
    private readonly scale: Scale,
    private readonly values: Values,
  ) {}

  /** The nearest raw value that the divisors in force allow. */
  nearestRaw(acceleration: number): number {
    const { values, scale } = this;
    const { max } = this.rateRange(values.held(AP.pulseDivisor), values.held(AP.rampDivisor), 0);
    return clamp(Math.round(acceleration / scale.accelerationStep()), 1, max);
  }

  overlay(...request: Parameters<Accelerations['overlayOrRange']>): Overlay {
    const rates = this.overlayOrRange(...request);
    if (rates instanceof Map) return rates;
    const { wanted, min, max } = rates;
    const unit = this.scale.accelerationUnit;
    const hint =
      wanted < min
        ? rangeHint(this.config, this.values.model, 'lower', ' or fewer microsteps')
        : rangeHint(this.config, this.values.model, 'higher');
    throw outOfRange(
      `${this.values.where} can accelerate at ${short(min)} to ${short(max)} ${unit}, not at ${wanted} ${unit}.${hint}`,
    );
  }

  /** The ramp divisor and the rates, or else the range of accelerations that can be had. */
  overlayOrRange(
    asked: number | undefined,
    pulse: number | undefined,
    speed: number,
    { hasTarget, isTurning, share = 1 }: Situation,
  ): Map<number, number> | (Range & { wanted: number }) {
    const { values, scale, config } = this;
    const [ownPulse, ownRamp] = [values.base(AP.pulseDivisor), values.base(AP.rampDivisor)];
    const given = asked ?? config.acceleration;
    const own = values.base(AP.maxAcceleration) ?? 0;
    if (given === undefined && own <= 0) throw zeroRampFault(values.where, 'maxAcceleration');
    const inForce = isTurning ? values.held(AP.rampDivisor) : ownRamp;
    const isBorrowed = pulse !== ownPulse || inForce !== ownRamp;
    if (given === undefined && !isBorrowed) return this.rateOverlay(ownRamp, own, false, hasTarget);

    // Without a given one, in raw units of the axis's own divisors.
    const unit = given === undefined ? 1 : scale.accelerationStep(ownPulse, ownRamp);
    const wanted = given ?? own;
    const options = this.rampDivisorsToTry(inForce, isTurning)
      .map((divisor) => {
        const step = unit / 2 ** ((pulse ?? 0) - (ownPulse ?? 0) + (divisor ?? 0) - (ownRamp ?? 0));
        const { min, max } = this.rateRange(pulse, divisor, speed);
        return { divisor, step, raw: Math.round(wanted / step), min: hasTarget ? min : 1, max };
      })
      .filter(({ min, max }) => min <= max);
    const fitting = options.filter(
      ({ step, raw, min, max }) =>
        wanted >= min * step * (1 - TOLERANCE) && raw >= min && raw <= max,
    );
    const best =
      fitting.find(({ raw }) => 0.5 / raw <= TOLERANCE) ??
      fitting.toSorted((a, b) => b.raw - a.raw)[0];
    if (best) return this.rateOverlay(best.divisor, best.raw, given !== undefined, hasTarget);

    const min = Math.min(...options.map((it) => it.min * it.step));
    const max = Math.max(...options.map((it) => it.max * it.step));
    // The chip's bounds at a crawl or under an override are nothing that the caller has asked for.
    const takesNearest =
      (asked === undefined && isBorrowed) || share !== 1 || (pulse !== ownPulse && wanted > max);
    const nearest = options.find((it) =>
      wanted > max ? it.max * it.step === max : it.min * it.step === min,
    );
    if (!takesNearest || !nearest) return { wanted, min, max };
    return this.rateOverlay(
      nearest.divisor,
      clamp(nearest.raw, nearest.min, nearest.max),
      false,
      hasTarget,
    );
  }

  /** @param isGiven A given acceleration is the deceleration too. */
  private rateOverlay(
    divisor: number | undefined,
    rate: number,
    isGiven: boolean,
    hasTarget: boolean,
  ): Map<number, number> {
    const { values, config } = this;
    const overlay = new Map<number, number>(
      divisor === undefined ? [] : [[AP.rampDivisor, divisor]],
    );
    overlay.set(AP.maxAcceleration, rate);
    // A stop brakes at the acceleration. If a move braked harder, one near its end would overrun it.
    const most =
      hasTarget && (config.minPosition ?? config.maxPosition) !== undefined ? rate : Infinity;
    for (const parameter of rateRegisters(values)) {
      const base =
        isGiven && parameter === AP.maxDeceleration ? rate : (values.base(parameter) ?? rate);
      if (parameter === AP.maxDeceleration || parameter === PPS_AP.lowSpeedDeceleration)
        overlay.set(parameter, Math.min(base, most));
    }
    return overlay;
  }

  /** The nearest first, since each step away costs frames. */
  private rampDivisorsToTry(
    divisor: number | undefined,
    isTurning = false,
  ): (number | undefined)[] {
    if (divisor === undefined || isTurning || !choosesDivisors(this.config, this.values.model))
      return [divisor];
    return DIVISORS.toSorted((a, b) => Math.abs(a - divisor) - Math.abs(b - divisor));
  }

  private rateRange(pulse: number | undefined, ramp: number | undefined, speed: number): Range {
    if (pulse === undefined || ramp === undefined)
      return { min: 1, max: tableMax(this.values.model, 'maxAcceleration') };
    return accelerationRange(pulse, ramp, speed);
  }
}
