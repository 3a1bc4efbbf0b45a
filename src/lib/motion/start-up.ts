import { hasCode, TmclError } from '../errors';
import { parameterHint } from '../language/parameter-hint';
import { findParameter, writeProblem } from '../models/parameter';
import { ampsRange, currentSetting } from '../models/units';
import { quote } from '../numbers';
import { command, isInt32 } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';
import { startsMotion } from '../protocol/traits';
import type { RawSetting } from './axis-options';
import type { AxisParts } from './axis-parts';
import { planDivisors } from './divisors';
import { encodersOf } from './inspector';
import { short } from './limits';
import { setMicrostepResolution } from './microsteps';
import { inWriteOrder, SCALE_PARAMETERS } from './write-order';

interface Write {
  readonly number: number;
  readonly value: number;
}

/** The set-up can succeed once the motor stands. */
export class StillTurning extends TmclError {}

/** Kept until written in full: half-way, the module's speeds no longer tell what they once meant. */
interface Rescaling {
  readonly restarts: number;
  readonly oldResolution: number | undefined;
  writes?: Map<number, number>;
}

/**
 * Brings the module in line with the axis's settings, in RAM. It is safe to run again, and a
 * module that is already set up keeps moving undisturbed.
 */
export class StartUp {
  private rescaling: Rescaling | undefined;

  constructor(private readonly axis: AxisParts) {}

  async apply(): Promise<void> {
    const { config, motor } = this.axis;
    const { settings, module } = motor.drive;
    this.checkModel();
    const named = this.namedSettings();
    const writes = inWriteOrder([
      ...named,
      ...config.settings.map((it) => this.resolve(it, named)),
    ]);
    const isScale = ({ number }: Write): boolean => SCALE_PARAMETERS.includes(number);
    // Another axis may be moving this motor. Our moves bring their ramp along, so they can do without.
    const leavesRamp = motor.needsItsRamp;

    if (!leavesRamp) await settings.lend(new Map());
    const { restarts } = module;
    if (this.rescaling?.restarts !== restarts) {
      this.rescaling = { restarts, oldResolution: settings.current(AP.microstepResolution) };
    }
    for (const write of writes.filter(isScale)) await this.writeScale(write);
    await this.chooseDivisors(this.rescaling);
    this.rescaling = undefined;
    for (const write of writes.filter((it) => !isScale(it))) {
      await this.alignEncoder(write);
      await settings.set(write.number, write.value);
    }
    const ramp = this.usualRamp();
    if (!leavesRamp) for (const [number, value] of ramp) await this.writeScale({ number, value });
  }

  private checkModel(): void {
    const { config, motor } = this.axis;
    const { model, where } = motor.drive.module;
    if (!config.model || config.model === model) return;
    throw invalid(
      `${where} is a ${model.name}, but its axis names a ${config.model.name}. Choose auto.`,
    );
  }

  private namedSettings(): Write[] {
    const { config, motor } = this.axis;
    const { module } = motor.drive;
    const writes: Write[] = [];
    if (config.microsteps !== undefined) {
      if (!module.has('microstepResolution'))
        throw this.unsupported('microstep code', 'microsteps');
      writes.push({ number: AP.microstepResolution, value: Math.log2(config.microsteps) });
    }
    for (const name of ['runCurrent', 'standbyCurrent'] as const) {
      const amps = config[name];
      if (amps === undefined) continue;
      const { fullScale } = module.model;
      if (!fullScale) throw this.unsupported('full current', name);
      const { min, max } = ampsRange(fullScale);
      if (amps < min || amps > max) {
        const range = `${Math.ceil(min * 1000) / 1000} to ${short(fullScale.nominalAmps)} A`;
        throw invalid(
          `The axis's ${name} must be ${range} on a ${module.model.name}, not ${amps} A.`,
        );
      }
      writes.push({ number: AP[name], value: currentSetting(amps, fullScale) });
    }
    return writes;
  }

  private resolve({ parameter: given, value }: RawSetting, named: Write[]): Write {
    const { motor, speeds } = this.axis;
    const { model } = motor.drive.module;
    const text = String(given).trim();
    const key = /^\d+$/.test(text) ? Number(text) : text;
    const parameter = findParameter(model.axisParameters, key);
    const number = parameter?.number ?? key;
    const refuse = (problem: string): TmclError =>
      invalid(`In the axis's further settings, ${problem}.`);
    if (typeof number !== 'number' || number > 255) {
      throw invalid(
        `In the axis's further settings, ${quote(key)} is no axis parameter of this ${model.name}${parameterHint(text, model.axisParameters)}`,
      );
    }
    const name = parameter?.name ?? `parameter ${number}`;
    const problem = parameter && writeProblem(parameter, value);
    if (problem) throw refuse(problem);
    if (!isInt32(value)) throw refuse(`${name} needs a 32-bit whole number, not ${value}`);
    if (parameter?.state || startsMotion(command(Op.SAP, number))) {
      throw refuse(`${name} is no setting: writing it at start-up could move the motor`);
    }
    if (parameter?.hazard) throw refuse(`${name} is too dangerous to write unattended`);
    if (named.some((write) => write.number === number)) {
      throw refuse(`${name} contradicts the axis's own setting for it. Remove one of them`);
    }
    if (speeds.choosesDivisors && (number === AP.pulseDivisor || number === AP.rampDivisor)) {
      throw refuse(
        `${name} contradicts maxVelocity, which chooses the divisors. Remove one of them`,
      );
    }
    return { number, value };
  }

  /** A deviation check that is switched on while encoder and position disagree would trip at once. */
  private async alignEncoder({ number, value }: Write): Promise<void> {
    const { module, settings } = this.axis.motor.drive;
    const encoder = encodersOf(module).find(({ limit }) => AP[limit] === number);
    if (!encoder || value === 0 || settings.current(number) !== 0) return;
    if ((await settings.read(AP.actualVelocity)) !== 0) return;
    const position = await settings.read(AP.actualPosition);
    const count = await settings.read(AP[encoder.counter]);
    if (count !== position) await settings.set(AP[encoder.counter], position);
  }

  private async chooseDivisors(rescaling: Rescaling): Promise<void> {
    const { config, speeds } = this.axis;
    if (config.maxVelocity === undefined || !speeds.choosesDivisors) return;
    rescaling.writes ??= await planDivisors(this.axis, config.maxVelocity, rescaling.oldResolution);
    for (const [number, value] of rescaling.writes) await this.writeScale({ number, value });
  }

  /** The axis's velocity and acceleration become the module's own, so that a move need not send them. */
  private usualRamp(): Map<number, number> {
    const { config, speeds, motor } = this.axis;
    const { velocity, acceleration, maxVelocity } = config;
    const own = motor.drive.settings.normal(AP.maxVelocity) ?? 0;
    try {
      const speed = velocity === undefined ? Math.min(own, speeds.fastest) : speeds.raw(velocity);
      const ramp = new Map(
        acceleration === undefined ? [] : speeds.ramp(acceleration, speed, false),
      );
      return (velocity ?? maxVelocity) === undefined ? ramp : ramp.set(AP.maxVelocity, speed);
    } catch (error) {
      if (!hasCode(error, 'TMCL_OUT_OF_RANGE', 'TMCL_INVALID_INPUT')) throw error;
      throw invalid(`The axis's velocity or acceleration does not fit. ${error.message}`);
    }
  }

  private async writeScale({ number, value }: Write): Promise<void> {
    const { config, motor } = this.axis;
    const { settings, where } = motor.drive;
    const rescales = SCALE_PARAMETERS.includes(number) && settings.current(number) !== value;
    if (rescales && (await settings.read(AP.actualVelocity)) !== 0) {
      throw new StillTurning(
        'TMCL_INVALID_CONFIG',
        `${where} is turning, so the axis cannot set its microsteps and divisors. Stop it first.`,
      );
    }
    if (number !== AP.microstepResolution) return settings.set(number, value);
    return setMicrostepResolution(motor.drive, value, config.fullSteps);
  }

  private unsupported(what: string, setting: string): TmclError {
    const { model, where } = this.axis.motor.drive.module;
    return new TmclError(
      'TMCL_UNSUPPORTED',
      `${where}: the ${what} of this ${model.name} is not known. Leave ${setting} blank and give a raw value in the further settings, or name the model.`,
    );
  }
}

function invalid(text: string): TmclError {
  return new TmclError('TMCL_INVALID_CONFIG', text);
}
