import { TmclError } from '../errors';
import { tidy } from '../numbers';
import { AP } from '../protocol/parameter-numbers';
import type { AxisConfig } from './axis-options';
import type { MotorParts } from './inspector';
import { rampUnits } from './kinematics';

/** Converts between an axis's units and the module's, with the settings in force at the call. */
export class Scale {
  readonly positionUnit: string;
  readonly velocityUnit: string;
  readonly accelerationUnit: string;
  /** -1 for an inverted axis. */
  readonly sign: number;

  constructor(
    private readonly config: AxisConfig,
    private readonly motor: MotorParts,
  ) {
    const { unit, speedUnit, invert } = config;
    this.sign = invert ? -1 : 1;
    this.positionUnit = unit;
    this.velocityUnit = { perSecond: `${unit}/s`, rpm: 'rpm', internal: 'internal' }[speedUnit];
    this.accelerationUnit = { perSecond: `${unit}/s²`, rpm: 'rpm/s', internal: 'internal' }[
      speedUnit
    ];
  }

  get microstepsPerRev(): number {
    const resolution = this.motor.settings.current(AP.microstepResolution);
    if (resolution === undefined) throw this.unknown('microstep resolution', 'unit microsteps');
    return this.config.fullSteps * 2 ** resolution;
  }

  get knowsPositions(): boolean {
    return (
      !this.config.travelPerRev || this.motor.settings.current(AP.microstepResolution) !== undefined
    );
  }

  /** Whether velocities can be converted at all. */
  get knowsSpeeds(): boolean {
    return (
      this.config.speedUnit === 'internal' || !!rampUnits(this.motor.module, this.motor.settings)
    );
  }

  /** Keeps the fraction. */
  toMicrosteps(position: number): number {
    const { travelPerRev } = this.config;
    return (
      this.sign * (travelPerRev ? (position * this.microstepsPerRev) / travelPerRev : position)
    );
  }

  toPosition(microsteps: number): number {
    const { travelPerRev } = this.config;
    return tidy(
      this.sign * (travelPerRev ? (microsteps * travelPerRev) / this.microstepsPerRev : microsteps),
    );
  }

  /** Microsteps a second for one of the axis's velocity units, unless that is `internal`. */
  get ppsPerSpeedUnit(): number {
    return this.config.speedUnit === 'rpm'
      ? this.microstepsPerRev / 60
      : Math.abs(this.toMicrosteps(1));
  }

  /** What one raw unit of speed is in the axis's unit. */
  get speedStep(): number {
    if (this.config.speedUnit === 'internal') return 1;
    return this.units().pps / this.ppsPerSpeedUnit;
  }

  accelerationStep(rampDivisor?: number): number {
    if (this.config.speedUnit === 'internal') return 1;
    return this.units(rampDivisor).pps2 / this.ppsPerSpeedUnit;
  }

  /** A signed velocity, in the axis's direction. */
  toVelocity(raw: number): number {
    return tidy(this.sign * raw * this.speedStep);
  }

  private units(rampDivisor?: number): NonNullable<ReturnType<typeof rampUnits>> {
    const units = rampUnits(this.motor.module, this.motor.settings, rampDivisor);
    if (!units) throw this.unknown('speed unit', 'speedUnit internal');
    return units;
  }

  private unknown(what: string, remedy: string): TmclError {
    const { where, module } = this.motor;
    return new TmclError(
      'TMCL_UNSUPPORTED',
      `${where}: the ${what} of this ${module.model.name} is not known. Use ${remedy}, or name a model that it matches in the axis.`,
    );
  }
}
