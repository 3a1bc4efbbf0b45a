import { motionTimeout } from '../../motor/faults';
import { aimAt, follow, start } from '../../motor/leg';
import type { Motion } from '../../motor/motion';
import type { Motor } from '../../motor/motor';
import type { Overlay } from '../../motor/registers';
import type { SoftLimit } from '../../motor/room';
import { AP } from '../../protocol/parameter-numbers';
import { outOfRange } from '../../units/limits';
import type { RawCourse } from './course';

/** A ramp generator can hover just below its top speed. */
const FULL_SPEED_FROM = 0.97;
const MOST_EMPTY_STROKES = 3;

/**
 * Runs the motor to and fro, and reads the load value while it is at full speed. Each stroke is a
 * move to one end of the course, so the motor stays on the course even if the host dies.
 */
export class Shuttle {
  /** The end that the motor is heading for. */
  private heading: number | undefined;
  private lastTarget: number | undefined;
  private overlay: Overlay;

  constructor(
    private readonly motor: Motor,
    private readonly motion: Motion,
    private readonly course: RawCourse,
    private readonly softLimit: SoftLimit,
  ) {
    this.overlay = course.ramp;
  }

  /** Puts these in force beside the course's ramp, and any others back. */
  async use(settings: Overlay): Promise<void> {
    const {
      motor,
      motion: { life },
    } = this;
    this.overlay = new Map([...this.course.ramp, ...settings]);
    if (this.motion.hasSent) await motor.registers.hold(this.overlay, life);
  }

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
      const target = this.heading ?? (await this.start(this.lastTarget === to ? from : to));
      const found = await this.follow(target, count - readings.length);
      emptyStrokes = found.length > 0 ? 0 : emptyStrokes + 1;
      if (emptyStrokes > MOST_EMPTY_STROKES) throw neverAtSpeed();
      readings.push(...found);
    }
    return readings;
  }

  private async start(target: number): Promise<number> {
    const { motor, motion, softLimit, overlay } = this;
    const aim = aimAt(motor, { kind: 'position', target }, overlay);
    // Its first stroke begins from rest, since it may bring a divisor of its own.
    await start(motor, motion, {
      softLimit,
      aim: (isTurning) => (isTurning && !motion.hasSent ? undefined : aim),
    });
    return (this.lastTarget = this.heading = target);
  }

  /** Takes one reading at each poll, until there are enough or the stroke is over. */
  private async follow(target: number, count: number): Promise<number[]> {
    const { where } = this.motor;
    const readings: number[] = [];
    const end = await follow(
      this.motor,
      this.motion,
      async ({ position, velocity, isLate }, look) => {
        if (velocity === 0 && position === target) return 'arrived';
        if (isLate) return 'late';
        if (!this.isFullSpeed(velocity)) return undefined;
        const load = await look.read(AP.loadValue);
        // The braking may have begun since the speed was read.
        if (this.isFullSpeed(await look.read(AP.actualVelocity))) readings.push(load);
        return readings.length >= count ? 'enough' : undefined;
      },
    );
    if (end === 'late')
      throw motionTimeout(where, 'the motor did not reach the end of its run, and was stopped.');
    if (end === 'arrived') this.heading = undefined;
    return readings;
  }

  private isFullSpeed(velocity: number): boolean {
    return Math.abs(velocity) >= FULL_SPEED_FROM * this.course.speed;
  }
}

export function neverAtSpeed(): Error {
  return outOfRange('The motor is at full speed too briefly to be measured. Make the run longer.');
}
