import { AP } from '../../../../src/lib/protocol/parameter-numbers';
import { FULL_STEP, TURN } from './shaft';

/** A start-up setting of every axis, by which a module that has lost its settings is known. */
export const MARK = { parameter: 7, value: 24 };

/**
 * Scenarios give distances in fine steps, and ramps in the raw units of a module fresh from the
 * factory, where a speed of 1678 is a turn a second. So one step means the same on every axis.
 */
export const SPEEDS = { slow: 250, own: 900, usual: 1500, top: 1900, tooFast: 2000 };
export const ACCELERATIONS = { gentlest: 70, gentle: 220, usual: 1500, hard: 2000, hardest: 3300 };
/** No whole numbers of microsteps, so that they have to be rounded inwards. */
export const LIMITS = { min: -12_345.6, max: 16_789.7 };

const TURNS_PER_SPEED_UNIT = 16e6 / 2 ** 19 / TURN;
const TURNS_PER_ACCELERATION_UNIT = 16e6 ** 2 / 2 ** 39 / TURN;
const LARGEST_RAW = 2047;
const DEFAULT_MIN_SUPPLY_VOLTS = 6;

export const UNITS = {
  raw: { unit: 'microsteps', speedUnit: 'internal' },
  rev: { unit: 'rev', travelPerRev: 1, speedUnit: 'internal' },
  mm: { unit: 'mm', travelPerRev: 31.4, speedUnit: 'perSecond' },
  deg: { unit: 'deg', travelPerRev: 360, speedUnit: 'rpm' },
};

/** An axis's options, and its units by the shaft's true scale. It shares no formula with the host. */
export class Gauge {
  constructor(spec, shaft) {
    const units = UNITS[spec.units ?? 'raw'];
    const { limits, tolerance, guard } = spec;
    Object.assign(this, units, { shaft, sign: spec.invert ? -1 : 1 });
    this.isInternal = this.speedUnit === 'internal';
    this.choosesDivisors = spec.capped && !this.isInternal;
    const limit = (side) =>
      [side, 'both'].includes(limits) ? this.position(LIMITS[side]) : undefined;
    this.options = {
      ...units,
      invert: spec.invert,
      microsteps: this.travelPerRev && (spec.microsteps ?? 256),
      velocity: spec.noVelocity && this.isInternal ? undefined : this.velocity(SPEEDS.usual),
      acceleration: this.acceleration(ACCELERATIONS.usual),
      maxVelocity: spec.capped && this.velocity(SPEEDS.top),
      minPosition: limit('min'),
      maxPosition: limit('max'),
      requireReference: spec.requireReference,
      encoder: spec.encoder,
      tolerance: tolerance && this.position(tolerance),
      corrections: spec.corrections,
      minSupply: spec.minSupply,
      stopOnClose: !spec.outlivesClose,
      settings: guard ? [MARK, { parameter: AP.stopOnStallVelocity, value: guard }] : [MARK],
    };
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
    return this.speedUnit === 'rpm' ? 60 : this.travelPerRev;
  }

  /** With its fraction. */
  toCounter(position, resolution = this.shaft.resolution) {
    const { sign, travelPerRev } = this;
    const stepsPerTurn = (TURN / FULL_STEP) << resolution;
    return sign * (travelPerRev ? (position / travelPerRev) * stepsPerTurn : position);
  }

  toPosition(counter) {
    return counter / this.toCounter(1);
  }

  /** With its fraction. */
  toRawSpeed(velocity) {
    const { microstep, ppsPerUnit } = this.shaft;
    return this.isInternal ? velocity : ((velocity / this.perTurn) * TURN) / microstep / ppsPerUnit;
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
