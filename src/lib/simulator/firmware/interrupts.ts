import { IP } from '../../protocol/parameter-numbers';
import type { Pins } from '../hardware';
import type { Motor, MotorEvent } from '../chips/motor';

const MASTER_SWITCH = 255;
const TIMERS = [IP.timer0Period, IP.timer1Period, IP.timer2Period];
const INPUTS = [IP.input0Edge, IP.input1Edge, IP.input2Edge, IP.input3Edge];
/** For motor 0. The other motors follow on. */
const MOTOR_INTERRUPTS: Record<MotorEvent, number> = { arrival: 3, stall: 15, deviation: 21 };
const Edge = { rising: 1, falling: 2 } as const;

/** Which interrupts are set up, and which of them wait to be served. */
export class Interrupts {
  readonly vectors = new Map<number, number>();
  private readonly enabled = new Set<number>();
  private readonly pending = new Set<number>();
  private readonly levels = new Map<number, boolean>();
  private readonly timerStartsMs = new Map<number, number>();

  constructor(
    /** Bank 3. */
    private readonly setup: Int32Array,
    private readonly motors: readonly Motor[],
    private readonly pins: Pins,
  ) {
    motors.forEach((motor, index) => {
      motor.events.on((event) => this.raise(MOTOR_INTERRUPTS[event] + index));
    });
  }

  enable(number: number, isOn: boolean): void {
    if (isOn) this.enabled.add(number);
    else this.enabled.delete(number);
    this.pending.delete(number);
  }

  /** Looks for timers that are due and for edges. */
  sense(nowMs: number): void {
    for (const timer of TIMERS) this.senseTimer(timer, nowMs);
    INPUTS.forEach((number, input) => this.senseEdge(number, (this.pins.inputs >> input) % 2 > 0));
    this.senseEdge(IP.leftSwitchEdge, this.motors[0]?.isActive('left') === true);
    this.senseEdge(IP.rightSwitchEdge, this.motors[0]?.isActive('right') === true);
  }

  /** The address of the handler that is next. The lower number goes first. */
  take(): number | undefined {
    if (this.pending.size === 0) return undefined;
    const number = Math.min(...this.pending);
    this.pending.delete(number);
    return this.vectors.get(number);
  }

  /** What happened while no program ran is not served. */
  forgetEvents(): void {
    this.pending.clear();
    this.levels.clear();
    this.timerStartsMs.clear();
  }

  reset(): void {
    this.vectors.clear();
    this.enabled.clear();
  }

  private raise(number: number): void {
    if (this.enabled.has(MASTER_SWITCH) && this.enabled.has(number)) this.pending.add(number);
  }

  private senseTimer(number: number, nowMs: number): void {
    const periodMs = (this.setup[number] ?? 0) >>> 0;
    const startMs = this.timerStartsMs.get(number);
    if (periodMs === 0 || startMs === undefined) {
      this.timerStartsMs.set(number, nowMs);
    } else if (nowMs - startMs >= periodMs) {
      this.timerStartsMs.set(number, nowMs - ((nowMs - startMs) % periodMs));
      this.raise(number);
    }
  }

  private senseEdge(number: number, level: boolean): void {
    const before = this.levels.get(number) ?? level;
    this.levels.set(number, level);
    const edge = level ? Edge.rising : Edge.falling;
    if (level !== before && (this.setup[number] ?? 0) & edge) this.raise(number);
  }
}
