import type { Model } from '../models/model';
import { choosePulseDivisor, DIVISORS, type Range } from '../models/units';
import type { Values } from '../motor/registers';
import { INT32_MAX } from '../protocol/command';
import { AP } from '../protocol/parameter-numbers';
import type { AxisConfig } from '../units/axis-options';
import { choosesDivisors, chosenMicrosteps, finestMicrosteps, tableMax } from '../units/divisors';
import { Scale } from '../units/scale';
import { Speeds } from '../units/speeds';

/** What an axis's settings come to, in its units. */
export interface Reach {
  readonly microsteps: number;
  /** The axis leaves the microsteps to the module, which is taken to be as it left the factory. */
  readonly isAssumed: boolean;
  /** The length of one microstep. */
  readonly resolution: number;
  /** How far the step counter reaches each way. */
  readonly farthest: number;
  /** Absent where they depend on divisors that only the module knows. */
  readonly velocities?: Range;
  readonly accelerations?: Range;
  /** The setting over which the set-up would fail. */
  readonly misfit?: 'maxVelocity' | 'acceleration';
  /** The finest microsteps with which all fits, if there are any. */
  readonly finest?: number;
}

const FACTORY_MICROSTEPS = 256;

/** Asks no module, so a form can show it before any deploy. */
export function reachOf(config: AxisConfig, model: Model): Reach {
  const chosen = chosenMicrosteps(config, model);
  const microsteps = chosen ?? FACTORY_MICROSTEPS;
  const registers = new Map<number, number>([[AP.microstepResolution, Math.log2(microsteps)]]);
  const read = (parameter: number): number | undefined => registers.get(parameter);
  const values: Values = { model, where: model.name, held: read, base: read };
  const scale = new Scale(config, values);
  const positions = {
    microsteps,
    isAssumed: chosen === undefined,
    resolution: Math.abs(scale.toPosition(1)),
    farthest: Math.abs(scale.toPosition(INT32_MAX)),
    finest: finestMicrosteps(config, model),
  };
  const hasDivisors = choosesDivisors(config, model);
  if (!hasDivisors && (model.speeds !== 'pps' || config.speedUnit === 'internal')) return positions;

  const { maxVelocity = Infinity, velocity = maxVelocity, acceleration } = config;
  const perUnit = scale.ppsPerSpeedUnit;
  const pulse = hasDivisors
    ? (choosePulseDivisor(maxVelocity * perUnit, (acceleration ?? 0) * perUnit) ?? 0)
    : undefined;
  if (pulse !== undefined) registers.set(AP.pulseDivisor, pulse).set(AP.rampDivisor, 0);
  const fastest = tableMax(model, 'maxVelocity') * scale.speedStep();
  const velocities = {
    min: scale.speedStep(hasDivisors ? DIVISORS.at(-1) : undefined),
    max: Math.min(maxVelocity, fastest),
  };
  if (hasDivisors && maxVelocity > fastest)
    return { ...positions, velocities, misfit: 'maxVelocity' };

  const speeds = new Speeds(config, scale, values);
  const speed = Math.min(velocity / scale.speedStep(), speeds.fastest);
  const rangeIfRefused = (asked: number): Range | undefined => {
    const answer = speeds.accelerations.overlayOrRange(asked, pulse, speed, { hasTarget: true });
    return answer instanceof Map ? undefined : { min: answer.min, max: answer.max };
  };
  const isRefused = acceleration !== undefined && rangeIfRefused(acceleration) !== undefined;
  return {
    ...positions,
    velocities,
    accelerations: rangeIfRefused(Infinity),
    misfit: isRefused ? 'acceleration' : undefined,
  };
}
