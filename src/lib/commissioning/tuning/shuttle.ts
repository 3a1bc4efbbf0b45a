import { motionTimeout } from '../../motion/faults';
import { allowanceMs, RampTimes } from '../../motion/kinematics';
import { outOfRange } from '../../motion/limits';
import { startMove } from '../../motion/plans/move';
import { type Run, TakenOver } from '../../motion/run';
import { ignore } from '../../async/single-flight';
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
    return this.follow(await this.start(target), Infinity);
  }

  /** Turns round as often as it takes, and leaves the motor running. */
  async read(count: number): Promise<number[]> {
    const { from, to } = this.course;
    const readings: number[] = [];
    let emptyStrokes = 0;
    while (readings.length < count) {
      const stroke = this.stroke ?? (await this.start(this.lastTarget === to ? from : to));
      const found = await this.follow(stroke, count - readings.length);
      emptyStrokes = found.length > 0 ? 0 : emptyStrokes + 1;
      if (emptyStrokes > MOST_EMPTY_STROKES) throw neverAtSpeed();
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

  /** Takes one reading at each poll, until there are enough or the stroke is over. */
  private async follow(stroke: Stroke, count: number): Promise<number[]> {
    const { module, settings, where } = this.run.motor;
    const readings: number[] = [];
    const end = await this.run.until(async ({ position, velocity, atMs }, inspect) => {
      if (velocity === 0 && position === stroke.target) return 'arrived';
      const times = RampTimes.inForce(module, settings);
      stroke.deadlineMs ??=
        atMs + allowanceMs(times?.travelMs(stroke.target - position, velocity) ?? 0);
      if (atMs > stroke.deadlineMs) return 'late';
      if (!this.isFullSpeed(velocity)) return undefined;
      const load = await inspect.read(AP.loadValue);
      // The braking may have begun since the speed was read.
      if (this.isFullSpeed(await inspect.read(AP.actualVelocity))) readings.push(load);
      return readings.length >= count ? 'enough' : undefined;
    });
    if (end === 'late')
      throw motionTimeout(where, 'the motor did not reach the end of its run, and was stopped.');
    if (end === 'arrived') this.stroke = undefined;
    return readings;
  }

  private isFullSpeed(velocity: number): boolean {
    return Math.abs(velocity) >= FULL_SPEED_FROM * this.course.speed;
  }
}

export function neverAtSpeed(): Error {
  return outOfRange('The motor is at full speed too briefly to be measured. Make the run longer.');
}
