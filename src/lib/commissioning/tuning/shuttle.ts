import { motionTimeout } from '../../motion/faults';
import { allowanceMs, RampTimes } from '../../motion/kinematics';
import { outOfRange } from '../../motion/limits';
import { startMove } from '../../motion/plans/move';
import { type Run, TakenOver } from '../../motion/run';
import { ignore } from '../../single-flight';
import { AP } from '../../protocol/parameter-numbers';
import type { RawCourse } from './course';

interface Stroke {
  readonly target: number;
  deadlineMs?: number;
}

/** A ramp generator can hover just below its top speed. */
const FULL_SPEED_FROM = 0.97;
const MOST_EMPTY_STROKES = 3;

/**
 * Runs the motor to and fro, and reads the load value while it is at full speed. Each stroke is a
 * move to one end of the course, so the motor stays on the course even if the host dies.
 */
export class Shuttle {
  private stroke: Stroke | undefined;
  private lastTarget: number | undefined;

  constructor(
    private readonly run: Run,
    private readonly course: RawCourse,
  ) {}

  /** Gives the readings on the way. */
  async goTo(target: number): Promise<number[]> {
    const readings: number[] = [];
    await this.start(target);
    while (this.stroke) readings.push(...(await this.look(this.stroke)));
    return readings;
  }

  /** Turns round as often as it takes, and leaves the motor running. */
  async read(count: number): Promise<number[]> {
    const { from, to } = this.course;
    const readings: number[] = [];
    let emptyStrokes = 0;
    while (readings.length < count) {
      if (!this.stroke && ++emptyStrokes > MOST_EMPTY_STROKES) throw neverAtSpeed();
      const found = await this.look(
        this.stroke ?? (await this.start(this.lastTarget === to ? from : to)),
      );
      if (found.length > 0) emptyStrokes = 0;
      readings.push(...found);
    }
    return readings;
  }

  /** Undefined if the module stops on a stall meanwhile, which here is an answer and no fault. */
  async unlessStalled<T>(work: () => Promise<T>): Promise<T | undefined> {
    const { motor } = this.run;
    const found = { stall: false };
    motor.onWantedStall = (reason) => {
      if (reason !== 'stall') return false;
      // A stop without a ramp can lose steps.
      motor.loseReference();
      return (found.stall = true);
    };
    try {
      const result = await work();
      return found.stall ? undefined : result;
    } catch (error) {
      if (error instanceof TakenOver && found.stall) return undefined;
      throw error;
    } finally {
      motor.onWantedStall = undefined;
    }
  }

  private async start(target: number): Promise<Stroke> {
    await startMove(this.run, target, ignore);
    this.lastTarget = target;
    return (this.stroke = { target });
  }

  /** One look at the motor, with one reading or none. */
  private async look(stroke: Stroke): Promise<number[]> {
    const { module, settings, where } = this.run.motor;
    const isAtSpeed = (velocity: number): boolean =>
      Math.abs(velocity) >= FULL_SPEED_FROM * this.course.speed;
    const { position, velocity, atMs, readings } = await this.run.until(
      async (sighting, inspect) => {
        if (!isAtSpeed(sighting.velocity)) return { ...sighting, readings: [] };
        const load = await inspect.read(AP.loadValue);
        // The braking may have begun since the speed was read.
        const counts = isAtSpeed(await inspect.read(AP.actualVelocity));
        return { ...sighting, readings: counts ? [load] : [] };
      },
    );
    const leftMs = RampTimes.inForce(module, settings)?.travelMs(
      stroke.target - position,
      velocity,
    );
    stroke.deadlineMs ??= atMs + allowanceMs(leftMs ?? 0);
    if (velocity === 0 && position === stroke.target) this.stroke = undefined;
    else if (atMs > stroke.deadlineMs)
      throw motionTimeout(where, 'the motor did not reach the end of its run, and was stopped.');
    return readings;
  }
}

export function neverAtSpeed(): Error {
  return outOfRange('The motor is at full speed too briefly to be measured. Make the run longer.');
}
