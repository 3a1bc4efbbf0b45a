import { TmclError } from '../errors';
import { orNameTheModel } from '../models/model';
import { type RampUnits, rampUnits } from '../motor/kinematics';
import type { Values } from '../motor/registers';
import { tidy } from '../numbers';
import { AP } from '../protocol/parameter-numbers';
import { type AxisConfig, unitNames } from './axis-options';

/** Microsteps a second for one of the axis's velocity units, unless that is `internal`. */
export function ppsPerSpeedUnit(config: AxisConfig, microstepsPerRev: () => number): number {
  const { speedUnit, travelPerRev } = config;
  if (speedUnit === 'rpm') return microstepsPerRev() / 60;
  return (
    (travelPerRev ? microstepsPerRev() / travelPerRev : 1) / (speedUnit === 'perMinute' ? 60 : 1)
  );
}

/** Converts between an axis's units and the module's, with the values in force at the call. */
export class Scale {
  readonly positionUnit: string;
  readonly velocityUnit: string;
  readonly accelerationUnit: string;
  /** -1 for an inverted axis. */
  readonly sign: number;

  constructor(
    private readonly config: AxisConfig,
    private readonly values: Values,
  ) {
    const names = unitNames(config);
    this.sign = config.invert ? -1 : 1;
    this.positionUnit = names.position;
    this.velocityUnit = names.velocity;
    this.accelerationUnit = names.acceleration;
  }

  get microstepsPerRev(): number {
    const resolution = this.values.held(AP.microstepResolution);
    if (resolution === undefined) throw this.unknown('microstep resolution', 'unit microsteps');
    return this.config.fullSteps * 2 ** resolution;
  }

  get knowsPositions(): boolean {
    return !this.config.travelPerRev || this.values.held(AP.microstepResolution) !== undefined;
  }

  /** Whether velocities can be converted at all. */
  get knowsSpeeds(): boolean {
    return this.config.speedUnit === 'internal' || !!rampUnits(this.values);
  }

  get ppsPerSpeedUnit(): number {
    return ppsPerSpeedUnit(this.config, () => this.microstepsPerRev);
  }

  /** Keeps the fraction. */
  toMicrosteps(position: number): number {
    const { travelPerRev } = this.config;
    return (
      this.sign * (travelPerRev ? (position * this.microstepsPerRev) / travelPerRev : position)
    );
  }

  /** Also for a distance, so it does not wrap on a rotary axis. */
  toPosition(microsteps: number): number {
    const { travelPerRev } = this.config;
    return tidy(
      this.sign * (travelPerRev ? (microsteps * travelPerRev) / this.microstepsPerRev : microsteps),
    );
  }

  /** What one raw unit of speed is in the axis's unit, by default with the divisor in force. */
  speedStep(pulseDivisor?: number): number {
    if (this.config.speedUnit === 'internal') return 1;
    return this.units(pulseDivisor).pps / this.ppsPerSpeedUnit;
  }

  accelerationStep(pulseDivisor?: number, rampDivisor?: number): number {
    if (this.config.speedUnit === 'internal') return 1;
    return this.units(pulseDivisor, rampDivisor).pps2 / this.ppsPerSpeedUnit;
  }

  /** A signed velocity, in the axis's direction. */
  toVelocity(raw: number): number {
    return tidy(this.sign * raw * this.speedStep());
  }

  private units(pulseDivisor?: number, rampDivisor?: number): RampUnits {
    const units = rampUnits(this.values, pulseDivisor, rampDivisor);
    if (!units) throw this.unknown('speed unit', 'speedUnit internal');
    return units;
  }

  private unknown(what: string, remedy: string): TmclError {
    const { where, model } = this.values;
    const text = `${where}: the ${what} of this ${model.name} is not known. Use ${remedy}${orNameTheModel(model)}`;
    return new TmclError('TMCL_UNSUPPORTED', text);
  }
}
