import { TmclError } from '../../errors';
import type { Lifetime } from '../../async/lifetime';
import type { Axis } from '../../motion/axis';
import type { Drive } from '../../motion/drive';
import type { Overrides } from '../../motion/motor-settings';
import { changeRamp } from '../../motion/plans/change-ramp';
import { stopOnStallVelocityFor } from '../../motion/plans/reference';
import type { Run } from '../../motion/run';
import type { Interruption } from '../../motion/verdict';
import { AP } from '../../protocol/parameter-numbers';
import { ignore } from '../../async/single-flight';
import { runAttended } from '../attended';
import { checkCourse, type Course, type RawCourse } from './course';
import { Shuttle } from './shuttle';

/** Raw values, in the order in which they are written. */
export type StallSettings = Partial<
  Record<
    'coolStepLowerThreshold' | 'stallGuardFilter' | 'stallGuardThreshold' | 'stopOnStallVelocity',
    number
  >
>;

/** A motor on its course, whose settings may be changed for as long as the trial lasts. */
export interface Trial {
  readonly run: Run;
  readonly course: RawCourse;
  readonly shuttle: Shuttle;
  /** Puts these in force, and any others back. */
  use(settings: StallSettings): Promise<void>;
}

/** What makes the module stop on a stall at this speed. */
export function stopOnStall(threshold: number, { speed }: RawCourse): StallSettings {
  return {
    stallGuardFilter: 0,
    stallGuardThreshold: threshold,
    stopOnStallVelocity: stopOnStallVelocityFor(speed),
  };
}

/**
 * Runs `work` as one motion. However that ends, the motor is brought to rest and then has its old
 * settings back, and only then does this settle.
 */
export async function runTrial<T>(
  axis: Axis,
  wanted: Course,
  life: Lifetime,
  work: (trial: Trial) => Promise<T>,
): Promise<T | Interruption> {
  const { motor } = axis;
  let result: T | Interruption = 'stopped';
  const execute = async (run: Run, course: RawCourse): Promise<void> => {
    const use = (settings: StallSettings): Promise<void> =>
      run.lend(new Map([...course.ramp, ...overridesOf(axis, settings)]));
    try {
      await changeRamp(axis, run, course.ramp);
      result = await work({ run, course, use, shuttle: new Shuttle(run, course) });
    } finally {
      await comeToRest(motor.drive);
    }
    run.report({ kind: 'done', value: 0 });
  };
  const ended = runAttended(axis, life, {
    state: 'moving',
    plan() {
      const course = checkCourse(axis, wanted);
      return Promise.resolve({ execute: (run) => execute(run, course) });
    },
  });
  await ended.catch(ignore);
  await motor.drive.brake.halt?.standstill.catch(ignore);
  await motor.idle();
  if (motor.drive.settings.hasLoans && !motor.hasWork) throw leftUnfinished(motor.drive);
  const outcome = await ended;
  return outcome.kind === 'interrupted' ? outcome.reason : result;
}

function leftUnfinished({ where }: Drive): TmclError {
  const text = `${where} cannot be reached and may still be moving. It is stopped and gets its old settings back as soon as it answers.`;
  return new TmclError('TMCL_NOT_CONNECTED', text);
}

/** A stop that fails stays with the bus, and the outage is reported by whatever met it first. */
async function comeToRest({ brake }: Drive): Promise<void> {
  await (brake.halt ?? brake.apply()).standstill.catch(ignore);
}

function overridesOf({ module }: Axis, settings: StallSettings): Overrides {
  const known = Object.entries(settings).filter(([name]) => module.has(name));
  return new Map(known.map(([name, value]) => [AP[name as keyof StallSettings], value]));
}
