import { hasCode, TmclError } from '../errors';
import { ppsPerVelocityUnit, RAMP_VALUE_LIMIT } from '../models/units';
import { encodersOf } from '../motor/encoder';
import { AP } from '../protocol/parameter-numbers';
import { choosesDivisors, finestMicrosteps, planDivisors, RESCALED } from '../units/divisors';
import { short } from '../units/limits';
import type { AxisParts } from './axis-parts';
import { RAMP_PARAMETERS, setScale } from './configure';
import { stopOnStallVelocityFor } from './search';
import { invalid, startUpWrites, type Write } from './start-up-settings';
import { SCALE_PARAMETERS } from './write-order';

/** The set-up can succeed once the motor stands. */
export class StillTurning extends TmclError {}

/** Kept until written in full: half-way, the module's speeds no longer tell what they once meant. */
interface Rescaling {
  readonly oldResolution: number | undefined;
  writes?: Map<number, number>;
}

/**
 * Brings the module in line with the axis's settings, in RAM. It is safe to run again, and a
 * module that is already set up keeps moving undisturbed.
 */
export class SetUp {
  private rescaling: Rescaling | undefined;
  /** The module's count of restarts when this was last applied. */
  private restarts: number | undefined;

  constructor(private readonly axis: AxisParts) {}

  /** In the module's turn. */
  async apply(): Promise<void> {
    const { registers, module, upkeep } = this.axis.motor;
    const writes = startUpWrites(this.axis);
    const isScale = ({ number }: Write): boolean => SCALE_PARAMETERS.includes(number);
    await upkeep.returnToBase();
    if (this.restarts !== module.restarts) this.rescaling = undefined;
    this.restarts = module.restarts;
    this.rescaling ??= { oldResolution: registers.held(AP.microstepResolution) };
    for (const write of writes.filter(isScale)) await this.write(write);
    await this.chooseDivisors(this.rescaling);
    this.rescaling = undefined;
    for (const write of writes.filter((it) => !isScale(it))) {
      await this.alignEncoder(write);
      await this.write(write);
    }
    for (const [number, value] of this.usualRamp()) await this.write({ number, value });
    await upkeep.tidy();
    warnOfIdleGuard(this.axis);
  }

  /** A deviation check that is switched on while encoder and position disagree would trip at once. */
  private async alignEncoder({ number, value }: Write): Promise<void> {
    const { motor } = this.axis;
    const { module, registers } = motor;
    const encoder = encodersOf(module).find(({ limit }) => AP[limit] === number);
    if (!encoder || value === 0 || registers.base(number) !== 0) return;
    const { position, velocity } = await motor.sample();
    if (velocity === 0 && (await registers.read(AP[encoder.counter])) !== position)
      await registers.set(AP[encoder.counter], position);
  }

  private async chooseDivisors(rescaling: Rescaling): Promise<void> {
    const { config, scale, motor } = this.axis;
    const { registers, module } = motor;
    const { maxVelocity, acceleration } = config;
    if (maxVelocity === undefined || !choosesDivisors(config, module.model)) return;
    if (!rescaling.writes) {
      const base = new Map<number, number | undefined>();
      for (const name of RESCALED.filter((it) => module.has(it)))
        base.set(AP[name], registers.base(AP[name]) ?? (await registers.readIfPresent(AP[name])));
      const perUnit = scale.ppsPerSpeedUnit;
      const wanted = { pps: maxVelocity * perUnit, pps2: acceleration && acceleration * perUnit };
      const finer =
        2 ** ((registers.held(AP.microstepResolution) ?? 0) - (rescaling.oldResolution ?? 0));
      rescaling.writes = planDivisors(wanted, (it) => base.get(it) ?? registers.base(it), finer);
    }
    if (!rescaling.writes) {
      const most = short((RAMP_VALUE_LIMIT * ppsPerVelocityUnit(0)) / scale.ppsPerSpeedUnit);
      throw invalid(
        `The axis's maxVelocity is out of reach: at this resolution the module runs at ${most} ${scale.velocityUnit} at most.${this.microstepsHint() || ' Use fewer microsteps.'}`,
      );
    }
    for (const [number, value] of rescaling.writes) await this.write({ number, value });
  }

  /** The axis's velocity and acceleration become the module's own, so that a move need not send them. */
  private usualRamp(): Map<number, number> {
    const { config, speeds } = this.axis;
    const { velocity, acceleration, maxVelocity } = config;
    try {
      const speed = speeds.usualRaw();
      const ramp = new Map(acceleration === undefined ? [] : speeds.ramp(speed, acceleration));
      return (velocity ?? maxVelocity) === undefined ? ramp : ramp.set(AP.maxVelocity, speed);
    } catch (error) {
      if (!hasCode(error, 'TMCL_OUT_OF_RANGE', 'TMCL_INVALID_INPUT')) throw error;
      throw invalid(
        `The axis's velocity or acceleration does not fit. ${error.message}${this.microstepsHint()}`,
      );
    }
  }

  private microstepsHint(): string {
    const { config, motor } = this.axis;
    const finest = finestMicrosteps(config, motor.module.model);
    const isOther = finest && Math.log2(finest) !== motor.registers.held(AP.microstepResolution);
    return isOther ? ` It all fits with microsteps ${finest}, which auto would choose.` : '';
  }

  /** Under a turning motor the ramp stays as it is. Our moves bring theirs along, so they can do without. */
  private async write({ number, value }: Write): Promise<void> {
    const { motor } = this.axis;
    const { registers, memory, module, where } = motor;
    // It was worked out from values that are gone.
    if (module.restarts !== this.restarts) throw module.restartError();
    if (number === AP.chopperOffTime && memory.isReleased) {
      memory.chopperOffTime = value || memory.chopperOffTime;
    } else if (!SCALE_PARAMETERS.includes(number)) {
      const waits =
        registers.isLent(number) || (RAMP_PARAMETERS.includes(number) && !motor.isAtRest);
      await (waits ? registers.setBase(number, value) : registers.set(number, value));
    } else if (registers.base(number) !== value) {
      if (motor.motion || (await motor.sample()).velocity !== 0) {
        const text = `${where} is turning, so the axis cannot set its microsteps and divisors. Stop it first.`;
        throw new StillTurning('TMCL_INVALID_CONFIG', text);
      }
      await motor.brake.halt?.standstill;
      await motor.upkeep.returnToBase();
      await setScale(this.axis, number, value);
    } else if (number === AP.microstepResolution) {
      // Its prescaler may still lack.
      await setScale(this.axis, number, value);
    }
  }
}

/** The module looks for a stall only above `stopOnStallVelocity`. */
function warnOfIdleGuard(axis: AxisParts): void {
  const { registers, where } = axis.motor;
  const [guard = 0, speed = 0] = [AP.stopOnStallVelocity, AP.maxVelocity].map((it) =>
    registers.base(it),
  );
  if (guard === 0 || speed > guard) return;
  axis.warn(
    `${where}: its stopOnStallVelocity of ${guard} is not below the axis's velocity, which is ${speed} in the module's units. So the stall guard cannot trip in a move at that velocity. Lower it to about ${stopOnStallVelocityFor(speed)}.`,
  );
}
