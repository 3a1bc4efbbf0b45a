import type { Lifetime } from '../../async/lifetime';
import { ignore } from '../../async/single-flight';
import type { Axis } from '../../axis/axis';
import { TmclError } from '../../errors';
import { stopOnStallVelocityFor } from '../../jobs/search';
import type { Interruption } from '../../motor/judge';
import { comeToRest } from '../../motor/leg';
import type { Motion } from '../../motor/motion';
import type { Motor } from '../../motor/motor';
import type { Overlay } from '../../motor/registers';
import { AP } from '../../protocol/parameter-numbers';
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
  readonly motor: Motor;
  readonly motion: Motion;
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
  const execute = async (motion: Motion, course: RawCourse): Promise<void> => {
    const shuttle = new Shuttle(motor, motion, course, axis.limits.end);
    const use = (settings: StallSettings): Promise<void> => shuttle.use(overlayOf(axis, settings));
    result = await work({ motor, motion, course, use, shuttle });
    await comeToRest(motor, motion);
    motion.report({ outcome: 'done', value: 0 });
  };
  const ended = axis.run(
    { owner: life },
    {
      state: 'moving',
      style: 'exclusive',
      stopsWithOwner: true,
      plan() {
        const course = checkCourse(axis, wanted);
        return { execute: (motion) => execute(motion, course) };
      },
    },
  );
  await ended.catch(ignore);
  await motor.brake.halt?.standstill.catch(ignore);
  await motor.upkeep.run().catch(ignore);
  if (motor.registers.hasLoans && !motor.hasWork) throw leftUnfinished(motor.where);
  const end = await ended;
  return end.outcome === 'interrupted' ? end.reason : result;
}

function leftUnfinished(where: string): TmclError {
  const text = `${where} cannot be reached and may still be moving. It is stopped and gets its old settings back as soon as it answers.`;
  return new TmclError('TMCL_NOT_CONNECTED', text);
}

function overlayOf({ module }: Axis, settings: StallSettings): Overlay {
  const known = Object.entries(settings).filter(([name]) => module.has(name));
  return new Map(known.map(([name, value]) => [AP[name as keyof StallSettings], value]));
}
