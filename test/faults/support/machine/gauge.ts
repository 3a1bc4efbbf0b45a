import { AP } from '../../../../src/lib/protocol/parameter-numbers';
import { FULL_STEP, LAP, TURN } from './shaft';

/** A start-up setting of every axis, by which a module that has lost its settings is known. */
export const MARK = { parameter: 7, value: 24 };

/**
 * Scenarios give distances in fine steps, and ramps in the raw units of a module fresh from the
 * factory, where a speed of 1678 is a turn a second. So one step means the same on every axis.
 */
export const SPEEDS = { crawl: 23.4, slow: 250, own: 900, usual: 1500, top: 1900, tooFast: 2000 };
export const ACCELERATIONS = { gentlest: 70, gentle: 220, usual: 1500, hard: 2000, hardest: 3300 };
/** No whole numbers of microsteps, so that they have to be rounded inwards. */
const LIMITS = { min: -12_345.6, max: 16_789.7 };
/** Of a rotary axis, behind a gear that makes it no whole number of microsteps. */
const PERIOD = 23_456.7;
const NAMES = { Load: 700, Park: 5432 };
const FIRST_REFERENCE_VARIABLE = 100;

const TURNS_PER_SPEED_UNIT = 16e6 / 2 ** 19 / TURN;
const TURNS_PER_ACCELERATION_UNIT = 16e6 ** 2 / 2 ** 39 / TURN;
export const LARGEST_RAW = 2047;
const DEFAULT_MIN_SUPPLY_VOLTS = 6;

const UNITS = {
  raw: { unit: 'microsteps', speedUnit: 'internal' },
  rev: { unit: 'rev', travelPerRev: 1, speedUnit: 'internal' },
  mm: { unit: 'mm', travelPerRev: 31.4, speedUnit: 'perSecond' },
  deg: { unit: 'deg', travelPerRev: 360, speedUnit: 'rpm' },
  ml: { unit: 'custom', unitName: 'ml', travelPerRev: 0.73, speedUnit: 'perMinute' },
};

/** An axis's options, and its units by the shaft's true scale. It shares no formula with the host. */
export class Gauge {
  constructor(spec, shaft) {
    const units = UNITS[spec.units ?? 'raw'];
    const { tolerance, guard, backlash } = spec;
    const limits = spec.rotary ? undefined : spec.limits;
    Object.assign(this, units, { shaft, sign: spec.invert ? -1 : 1 });
    this.isInternal = this.speedUnit === 'internal';
    this.choosesDivisors = spec.capped && !this.isInternal;
    const limit = (side) =>
      [side, 'both'].includes(limits) ? this.position(LIMITS[side]) : undefined;
    // Where it has nothing to go by, `auto` leaves the module as it is.
    const microsteps =
      spec.microsteps !== 'auto' || this.choosesDivisors ? spec.microsteps : undefined;
    this.options = {
      ...units,
      invert: spec.invert,
      microsteps: this.travelPerRev && (microsteps ?? 256),
      velocity: spec.noVelocity && this.isInternal ? undefined : this.velocity(SPEEDS.usual),
      acceleration: this.acceleration(ACCELERATIONS.usual),
      maxVelocity: spec.capped && this.velocity(SPEEDS.top),
      minPosition: limit('min'),
      maxPosition: limit('max'),
      period: spec.rotary && this.position(PERIOD),
      positions: Object.entries(NAMES).map(([name, at]) => ({ name, position: this.position(at) })),
      backlash: backlash && this.position(backlash),
      referenceVariable: spec.keepsReference && FIRST_REFERENCE_VARIABLE + shaft.number,
      requireReference: spec.requireReference,
      encoder: spec.encoder,
      tolerance: tolerance && this.position(tolerance),
      corrections: spec.corrections,
      minSupply: spec.minSupply,
      stopOnClose: !spec.outlivesClose,
      settings: guard ? [MARK, { parameter: AP.stopOnStallVelocity, value: guard }] : [MARK],
    };
  }

  get period() {
    return this.periodAt(this.shaft.microstep);
  }

  /** In fine steps. Without real units it is a number of microsteps, whatever their size. */
  periodAt(microstep) {
    return this.options.period && PERIOD * (this.travelPerRev ? 1 : microstep);
  }

  position(fineSteps) {
    return this.travelPerRev ? (fineSteps / TURN) * this.travelPerRev : fineSteps;
  }

  velocity(speed) {
    return this.isInternal ? speed : speed * TURNS_PER_SPEED_UNIT * this.perTurn;
  }

  /** Only an axis that may borrow another ramp divisor gets past the largest raw value. */
  acceleration(wanted) {
    const raw = this.choosesDivisors ? wanted : Math.min(wanted, LARGEST_RAW);
    return this.isInternal ? raw : raw * TURNS_PER_ACCELERATION_UNIT * this.perTurn;
  }

  get perTurn() {
    if (this.speedUnit === 'rpm') return 60;
    return this.travelPerRev * (this.speedUnit === 'perMinute' ? 60 : 1);
  }

  /** With its fraction. */
  toCounter(position, resolution = this.shaft.resolution) {
    const { sign, travelPerRev } = this;
    const stepsPerTurn = (TURN / FULL_STEP) << resolution;
    return sign * (travelPerRev ? (position / travelPerRev) * stepsPerTurn : position);
  }

  /** In microsteps. On a rotary axis it is between angles, by any base that the counter has had. */
  miss(position, counter, resolution = this.shaft.resolution, bases = this.shaft.bases) {
    const distance = counter - this.toCounter(position, resolution);
    if (!this.period) return Math.abs(distance);
    const microstep = FULL_STEP >> resolution;
    // A target may lie beyond the end of the counter, in a lap that has no base yet.
    const lap = Math.round((this.shaft.counter - counter) / LAP) * LAP * microstep;
    if (lap) bases = bases.flatMap((it) => [it, it + lap]);
    return (
      Math.min(
        ...bases.map((it) => this.apart(distance * microstep + it, this.periodAt(microstep))),
      ) / microstep
    );
  }

  /** The size of a distance in fine steps, less whole periods. */
  apart(fineSteps, period = this.period) {
    return Math.abs(period ? fineSteps - Math.round(fineSteps / period) * period : fineSteps);
  }

  /** All its targets are whole microsteps. */
  get isWhole() {
    return !this.travelPerRev && !this.hasLimits && !this.period;
  }

  toPosition(counter) {
    return counter / this.toCounter(1);
  }

  /** With its fraction. */
  toRawSpeed(velocity) {
    const { microstep, ppsPerUnit } = this.shaft;
    return this.isInternal ? velocity : ((velocity / this.perTurn) * TURN) / microstep / ppsPerUnit;
  }

  /** With the axis's own pulse divisor, also while a crawl has a slower one in force. */
  get topRawSpeed() {
    let top = this.toRawSpeed(this.options.maxVelocity ?? Infinity);
    while (this.choosesDivisors && top > LARGEST_RAW) top /= 2;
    return top;
  }

  /** The soft limit that lies in a direction of the counter, as a value of the counter. */
  limit(direction, resolution) {
    const { minPosition = -Infinity, maxPosition = Infinity } = this.options;
    return this.toCounter(direction * this.sign > 0 ? maxPosition : minPosition, resolution);
  }

  get hasLimits() {
    return (this.options.minPosition ?? this.options.maxPosition) !== undefined;
  }

  get minSupply() {
    return this.options.minSupply ?? DEFAULT_MIN_SUPPLY_VOLTS;
  }

  /** In fine steps. */
  get tolerance() {
    const { tolerance } = this.options;
    return tolerance ? Math.abs(this.toCounter(tolerance)) * this.shaft.microstep : 2 * FULL_STEP;
  }
}
