import { TmclError } from '../errors';
import { DIVISORS } from '../models/units';
import { zeroRampFault } from '../motor/faults';
import type { Overlay, Values } from '../motor/registers';
import { clamp } from '../numbers';
import { AP } from '../protocol/parameter-numbers';
import { toNumber } from '../values/read';
import { Accelerations, type Situation } from './accelerations';
import type { AxisConfig } from './axis-options';
import { choosesDivisors, rangeHint, tableMax } from './divisors';
import { outOfRange, short } from './limits';
import type { Scale } from './scale';

/** In the axis's units. What is left out is the axis's, or else the module's. */
export interface RampRequest {
  readonly velocity?: number;
  readonly acceleration?: number;
}

export interface Pace {
  /** Raw, with the overlay in force. */
  readonly speed: number;
  readonly overlay: Overlay;
}

/** Lets a limit that was itself computed from a whole number of steps count as that number. */
const ROUNDING_NOISE = 1e-9;
/** A speed that is met this closely needs no other divisor. */
const SPEED_TOLERANCE = 0.01;
const SLOWEST_DIVISOR = DIVISORS.length - 1;
/** They are speeds too, so they are kept true under another pulse divisor. */
const THRESHOLDS = [AP.stopOnStallVelocity, AP.coolStepThresholdVelocity];

/** Turns velocities into what the module can be told, or says why not. */
export class Speeds {
  readonly accelerations: Accelerations;

  constructor(
    private readonly config: AxisConfig,
    private readonly scale: Scale,
    private readonly values: Values,
  ) {
    this.accelerations = new Accelerations(config, scale, values);
  }

  /** The highest raw speed that the axis allows, with its own divisor. */
  get fastest(): number {
    return Math.floor(this.top + ROUNDING_NOISE);
  }

  /** The velocity of a move that asks for none. */
  get usualVelocity(): number {
    return this.config.velocity ?? this.wanted(undefined) * this.step;
  }

  /** What can be refused without asking the module. Gives the values as numbers. */
  precheck(request: RampRequest): RampRequest {
    const { velocityUnit: unit, accelerationUnit } = this.scale;
    const velocity = this.positive(request.velocity, 'velocity', unit);
    const acceleration = this.positive(request.acceleration, 'acceleration', accelerationUnit);
    const { maxVelocity = Infinity } = this.config;
    if ((velocity ?? 0) <= maxVelocity) return { velocity, acceleration };
    throw outOfRange(
      `${velocity ?? 0} ${unit} is above the top velocity, the axis's maxVelocity of ${maxVelocity} ${unit}.`,
    );
  }

  /** The same for one rate, under the name that its error is to give it. */
  positive(given: number | undefined, name: string, unit: string): number | undefined {
    if (given === undefined) return undefined;
    const value = toNumber(given, name, { unit });
    if (value <= 0) throw outOfRange(`The ${name} must be above 0, but is ${value}.`);
    if (this.config.speedUnit !== 'internal' || Number.isInteger(value)) return value;
    const text = `The ${name} must be a whole number in internal units, but is ${value}.`;
    throw new TmclError('TMCL_INVALID_INPUT', text);
  }

  /** The nearest raw speed with the axis's own divisor. */
  raw(velocity: number, slowestDivisor = this.ownPulse): number {
    return clamp(Math.round(this.wanted(velocity, slowestDivisor)), 1, Math.max(1, this.fastest));
  }

  /** The raw speed of a move that asks for none, as the module is to hold it between motions. */
  usualRaw(): number {
    const { velocity } = this.config;
    if (velocity !== undefined) return this.raw(velocity, this.slowestPulse);
    return Math.min(this.values.base(AP.maxVelocity) ?? 0, this.fastest);
  }

  fromRest(request: RampRequest, situation: Situation): Pace {
    const wanted = this.overridden(request.velocity, situation.share);
    const pulse = this.choosePulse(wanted);
    const speed = this.speedAt(wanted, pulse);
    return this.paceOf(
      speed,
      pulse,
      this.accelerations.overlay(request.acceleration, pulse, speed, {
        ...situation,
        isTurning: false,
      }),
      situation,
    );
  }

  /** Undefined if the motor has to pass through rest, since the divisors in force cannot give it. */
  pace(request: RampRequest, situation: Situation): Pace | undefined {
    const resting = this.fromRest(request, situation);
    if (!situation.isTurning) return resting;
    const wanted = this.overridden(request.velocity, situation.share);
    const pulse = this.values.held(AP.pulseDivisor);
    const exact = Math.round(wanted * this.finer(pulse));
    const isReached = wanted === 0 || (exact >= 1 && exact <= this.mostRaw);
    if (!isReached && pulse !== resting.overlay.get(AP.pulseDivisor)) return undefined;
    const speed = this.speedAt(wanted, pulse);
    const rates = this.accelerations.overlayOrRange(request.acceleration, pulse, speed, situation);
    return rates instanceof Map ? this.paceOf(speed, pulse, rates, situation) : undefined;
  }

  /** The registers that give an acceleration, or the usual one, to a raw speed of the axis's own divisor. */
  ramp(rawSpeed: number, acceleration?: number): Overlay {
    return this.accelerations.overlay(acceleration, this.ownPulse, rawSpeed, { hasTarget: true });
  }

  private get ownPulse(): number | undefined {
    return this.values.base(AP.pulseDivisor);
  }

  private get slowestPulse(): number | undefined {
    return choosesDivisors(this.config, this.values.model) ? SLOWEST_DIVISOR : this.ownPulse;
  }

  private get mostRaw(): number {
    return tableMax(this.values.model, 'maxVelocity');
  }

  private get step(): number {
    return this.scale.speedStep(this.ownPulse);
  }

  /** `fastest` with its fraction. */
  private get top(): number {
    const { maxVelocity } = this.config;
    return Math.min(this.mostRaw, maxVelocity === undefined ? Infinity : maxVelocity / this.step);
  }

  /** How many raw units of this divisor make one of the axis's own. */
  private finer(pulse: number | undefined): number {
    return 2 ** ((pulse ?? 0) - (this.ownPulse ?? 0));
  }

  /** A speed in raw units of the axis's own divisor, with its fraction. */
  private wanted(velocity = this.config.velocity, slowestPulse = this.slowestPulse): number {
    const { values, scale } = this;
    if (velocity === undefined) {
      const own = values.base(AP.maxVelocity) ?? 0;
      if (own <= 0) throw zeroRampFault(values.where, 'maxVelocity');
      return Math.min(own, this.fastest);
    }
    this.precheck({ velocity });
    const [wanted, max] = [velocity / this.step, this.mostRaw];
    const isTooSlow = Math.round(wanted * this.finer(slowestPulse)) < 1;
    if (!isTooSlow && Math.round(wanted) <= max) return wanted;
    const [unit, slowest] = [scale.velocityUnit, short(this.step / this.finer(slowestPulse))];
    throw outOfRange(
      `${values.where} can run at ${slowest} to ${short(max * this.step)} ${unit}, not at ${velocity} ${unit}.${rangeHint(this.config, values.model, isTooSlow ? 'lower' : 'higher')}`,
    );
  }

  private overridden(velocity: number | undefined, share = 1): number {
    return velocity === 0 ? 0 : Math.min(this.wanted(velocity) * share, this.top);
  }

  private speedAt(wanted: number, pulse: number | undefined): number {
    if (wanted === 0) return 0;
    const most = Math.floor(this.top * this.finer(pulse) + ROUNDING_NOISE);
    return Math.max(1, Math.min(Math.round(wanted * this.finer(pulse)), most));
  }

  /** The axis's own, unless that misses the speed: then the nearest that does not. */
  private choosePulse(wanted: number): number | undefined {
    const { ownPulse } = this;
    if (ownPulse === undefined || !choosesDivisors(this.config, this.values.model) || wanted === 0)
      return ownPulse;
    const isClose = (pulse: number): boolean =>
      Math.abs(this.speedAt(wanted, pulse) / (wanted * this.finer(pulse)) - 1) <= SPEED_TOLERANCE;
    return DIVISORS.slice(ownPulse).find(isClose) ?? SLOWEST_DIVISOR;
  }

  private paceOf(
    speed: number,
    pulse: number | undefined,
    rates: Overlay,
    { hasTarget }: Situation,
  ): Pace {
    const overlay = new Map(pulse === undefined ? rates : [[AP.pulseDivisor, pulse], ...rates]);
    if (hasTarget) overlay.set(AP.maxVelocity, speed);
    for (const threshold of pulse === this.ownPulse ? [] : THRESHOLDS) {
      const base = this.values.base(threshold);
      if (base) overlay.set(threshold, Math.min(base * this.finer(pulse), this.mostRaw));
    }
    return { speed, overlay };
  }
}
