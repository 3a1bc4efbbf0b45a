import { TmclError } from '../../errors';
import type { Lifetime } from '../../async/lifetime';
import type { Axis } from '../../axis/axis';
import { outOfRange } from '../../units/limits';
import type { Interruption } from '../../motor/judge';
import { doubt } from '../../motor/faults';
import { unlessStalled } from '../../motor/leg';
import { AP } from '../../protocol/parameter-numbers';
import type { Course } from './course';
import { neverAtSpeed } from './shuttle';
import { runTrial, type StallSettings, stopOnStall, type Trial } from './trial';

/** Long enough to outlast a busy browser. The course keeps the motor in bounds meanwhile. */
export const TUNING_TERM_MS = 1500;

export interface TuningProgress {
  readonly phase: 'searching' | 'verifying' | 'checking';
  readonly threshold: number;
}

export interface TuningOptions {
  /** Its end is the end of the run. */
  readonly life: Lifetime;
  readonly onProgress: (progress: TuningProgress) => void;
}

export interface TuningResult {
  readonly threshold: number;
  /** Of the load values in a free run. The lowest is the margin, since the motor stops at 0. */
  readonly lowest: number;
  readonly highest: number;
  /** For the axis's start-up settings. */
  readonly settings: StallSettings;
  /** The module has an encoder, and that saw no turning: the shaft may have been blocked. */
  readonly encoderStood: boolean;
}

export type CheckResult = 'detected' | 'undetected';

const THRESHOLDS = { min: -64, max: 63 };
/** The chip's maker asks for a free run to read at least this much more than a stall. */
const LEAST_MARGIN = 100;
const WANTED_MARGIN = 2 * LEAST_MARGIN;
/** The first readings may date from the threshold before. */
const SETTLING_READINGS = 2;
const READINGS_PER_THRESHOLD = 5;
const MOST_VERIFICATIONS = 4;
const THRESHOLD_STEP = 2;
const CHECK_MS = 20_000;
/** As a share of the course: an encoder with the wrong prescaler still counts more. */
const ENCODER_STOOD_BELOW = 1 / 1000;

/**
 * Finds the most sensitive stallGuard2 threshold that leaves a free run its margin, and proves it
 * on the whole course with the stall check armed.
 */
export function tune(
  axis: Axis,
  course: Course,
  { life, onProgress }: TuningOptions,
): Promise<TuningResult | Interruption> {
  return runTrial(axis, course, life, async (trial) => {
    let threshold = await search(trial, onProgress);
    for (let tries = 0; tries < MOST_VERIFICATIONS && threshold <= THRESHOLDS.max; tries++) {
      onProgress({ phase: 'verifying', threshold });
      const result = await verify(trial, threshold);
      if (result && result.lowest >= LEAST_MARGIN) return result;
      threshold += THRESHOLD_STEP;
    }
    throw new TmclError(
      'TMCL_VERIFY',
      `${axis.motor.where}: no threshold leaves a free run enough margin. Check that the axis runs freely, or try another speed or current.`,
    );
  });
}

/** Runs with a threshold until the user has blocked the shaft, or for 20 s. */
export function checkThreshold(
  axis: Axis,
  course: Course & { readonly threshold: number },
  { life, onProgress }: TuningOptions,
): Promise<CheckResult | Interruption> {
  const { threshold } = course;
  const { min, max } = THRESHOLDS;
  if (!Number.isInteger(threshold) || threshold < min || threshold > max) {
    throw outOfRange(
      `The threshold must be a whole number from ${min} to ${max}, not ${threshold}.`,
    );
  }
  return runTrial(axis, course, life, async (trial) => {
    const { motion, shuttle } = trial;
    const { motor } = axis;
    const { clock } = axis.module;
    onProgress({ phase: 'checking', threshold });
    // An old flag must not pass for this run's stall.
    await motor.readFlags();
    await trial.use(stopOnStall(threshold, trial.course));
    // A block that goes unnoticed loses steps.
    motor.counter.lose(doubt('Its shaft has been blocked in a test of the stall guard.'));
    motor.encoder.dropBaseline();
    const endMs = clock.nowMs() + CHECK_MS;
    const unstalled = await unlessStalled(motion, async () => {
      while (clock.nowMs() < endMs) await shuttle.read(READINGS_PER_THRESHOLD);
      return 'undetected' as const;
    });
    return unstalled ?? 'detected';
  });
}

/** The load value rises with the threshold, so halving the range finds it in seven steps. */
async function search(trial: Trial, onProgress: TuningOptions['onProgress']): Promise<number> {
  let { min, max } = THRESHOLDS;
  while (min < max) {
    const threshold = Math.floor((min + max) / 2);
    onProgress({ phase: 'searching', threshold });
    // coolStep would answer each threshold with another current.
    const unguarded = { stopOnStallVelocity: 0, coolStepLowerThreshold: 0, stallGuardFilter: 0 };
    await trial.use({ ...unguarded, stallGuardThreshold: threshold });
    const readings = await trial.shuttle.read(SETTLING_READINGS + READINGS_PER_THRESHOLD);
    if (Math.min(...readings.slice(SETTLING_READINGS)) >= WANTED_MARGIN) max = threshold;
    else min = threshold + 1;
  }
  return min;
}

/** Undefined if the free run was taken for a stall. */
async function verify(trial: Trial, threshold: number): Promise<TuningResult | undefined> {
  const { shuttle, course } = trial;
  const settings = stopOnStall(threshold, course);
  await trial.use(settings);
  return unlessStalled(trial.motion, async () => {
    const there = await shuttle.goTo(course.to);
    const encoderThere = await readEncoder(trial);
    const readings = there.concat(await shuttle.goTo(course.from));
    const encoderBack = await readEncoder(trial);
    if (readings.length === 0) throw neverAtSpeed();
    const counted = Math.abs(encoderThere - encoderBack);
    return {
      threshold,
      settings,
      lowest: readings.reduce((a, b) => Math.min(a, b)),
      highest: readings.reduce((a, b) => Math.max(a, b)),
      encoderStood: counted < ENCODER_STOOD_BELOW * Math.abs(course.to - course.from),
    };
  });
}

/** NaN without an encoder, which no comparison holds for. */
async function readEncoder({ motor }: Trial): Promise<number> {
  const { module, registers } = motor;
  if (!module.has('encoderPosition')) return NaN;
  return (await registers.readIfPresent(AP.encoderPosition)) ?? NaN;
}
