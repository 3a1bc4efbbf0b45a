import { PPS_AP } from '../../models/parameter-variants';
import { AP, ErrorFlag, GP, RampMode } from '../../protocol/parameter-numbers';
import { Signal } from '../../async/signal';
import { fineStepsPerStep, rampRates, velocityUnit } from './chip-units';
import { Driver } from './driver';
import { BUILT_IN, Encoder, EXTERNAL } from './encoder';
import type { Hardware } from '../hardware';
import type { Profile } from '../profile';
import { type Phase, secondsToCover, towardsPosition, towardsVelocity } from './ramp';
import { type Registers, signExtend } from './registers';
import { SearchProgress } from '../firmware/search-progress';
import { FINE_STEPS_PER_TURN, type Stage, type SwitchName } from '../mechanics/stage';

export type MotorEvent = 'arrival' | 'stall' | 'deviation';

/** How often firmware looks for a stall or a deviation. */
const CHECK_MS = 10;
const CHIP_POSITION_BITS = 24;
const ROUNDING_STEPS = 1e-6;

/**
 * The ramp generator of one motor. It has no timer: `advance` jumps from one change to the next,
 * and goes by firmware's checks only while one of them could find something.
 */
export class Motor {
  readonly events = new Signal<MotorEvent>();
  readonly search: SearchProgress = new SearchProgress(this);
  readonly profile: Profile;
  readonly driver: Driver;
  readonly encoder: Encoder;
  readonly externalEncoder: Encoder;
  /** In microsteps a second. */
  velocity = 0;
  /** 1 while the velocity rises, -1 while it falls, else 0. */
  accelerationSign = 0;
  /** A move has begun and has neither arrived nor been replaced. */
  isHeading = false;
  /** How far the motor is on its way to the next step. */
  private fraction = 0;
  /** The share of its speed and rates that the present move uses. */
  private pace = 1;
  private movedAtMs = -Infinity;
  private deviated = false;

  constructor(
    readonly axis: Registers,
    readonly stage: Stage,
    private readonly settings: Registers,
    { pins, profile }: Hardware,
    private nowMs: number,
  ) {
    this.profile = profile;
    this.driver = new Driver(axis, stage, pins);
    this.encoder = new Encoder(BUILT_IN, axis, stage, profile.quirks);
    this.externalEncoder = new Encoder(EXTERNAL, axis, stage, profile.quirks);
  }

  get position(): number {
    return this.axis.get(AP.actualPosition);
  }

  set position(steps: number) {
    this.axis.set(AP.actualPosition, this.wrap(steps));
  }

  get target(): number {
    return this.axis.get(AP.targetPosition);
  }

  set target(steps: number) {
    const isCut = this.profile.quirks.has('targets24Bit');
    this.axis.set(AP.targetPosition, isCut ? signExtend(steps, CHIP_POSITION_BITS) : steps);
  }

  get encoders(): readonly Encoder[] {
    return [this.encoder, this.externalEncoder];
  }

  get shaftTurnsPerSecond(): number {
    if (this.velocity === 0 || !this.driver.holdsStep(this.velocity, this.shaftDirection)) return 0;
    return (this.velocity * this.sense * fineStepsPerStep(this.axis)) / FINE_STEPS_PER_TURN;
  }

  /** In the module's units, so a crawl reads 0. */
  get internalVelocity(): number {
    return (this.velocity / velocityUnit(this.axis)) | 0;
  }

  get isOnTarget(): boolean {
    return this.position === this.target;
  }

  get isPositioning(): boolean {
    return this.axis.get(AP.rampMode) !== RampMode.velocity;
  }

  get restingMs(): number {
    return this.nowMs - this.movedAtMs;
  }

  get loadValue(): number {
    return this.driver.loadValue(this.velocity, this.shaftDirection);
  }

  get searchStatus(): number {
    return this.search.status(this.nowMs);
  }

  isActive(name: SwitchName): boolean {
    const pressed = this.stage.isPressed(name);
    if (name === 'home') return pressed;
    const polarity = name === 'left' ? PPS_AP.leftSwitchPolarity : PPS_AP.rightSwitchPolarity;
    return pressed !== (this.settings.isSet(GP.endSwitchPolarity) || this.axis.isSet(polarity));
  }

  rotate(internalVelocity: number): void {
    this.search.drop();
    this.command(RampMode.velocity, internalVelocity);
  }

  /** MST. It leaves the target position, and does not end a search. */
  stop(): void {
    this.command(RampMode.velocity, 0);
  }

  moveTo(target: number, pace = 1): void {
    this.search.drop();
    this.target = target;
    this.command(RampMode.position, 0);
    this.pace = pace;
  }

  startSearch(): void {
    this.rotate(0);
    this.search.start();
  }

  abortSearch(): void {
    this.search.abort(this.nowMs);
  }

  /** Moves the shaft and leaves the step counter. */
  turnShaft(fineSteps: number): void {
    this.stage.turn(fineSteps);
    this.encoder.follow(this.sense);
    this.externalEncoder.follow(this.sense);
  }

  advance(untilMs: number): void {
    for (let phase = this.plan(); phase; phase = this.plan()) {
      this.accelerationSign = Math.sign(phase.acceleration);
      if (this.nowMs >= untilMs) return;
      this.follow(phase, untilMs);
    }
    this.accelerationSign = 0;
    this.nowMs = Math.max(this.nowMs, untilMs);
    this.checkDeviation();
    if (this.isHeading && this.isPositioning && this.isOnTarget) {
      this.isHeading = false;
      this.events.emit('arrival');
    }
  }

  /** -1 where the motor is set to turn the other way. */
  private get sense(): number {
    return this.settings.isSet(GP.reverseShaft) || this.axis.isSet(PPS_AP.reverseDirection)
      ? -1
      : 1;
  }

  private get shaftDirection(): number {
    return Math.sign(this.velocity) * this.sense;
  }

  private wrap(steps: number): number {
    return signExtend(steps, this.profile.generation.counterBits);
  }

  private command(mode: number, internalVelocity: number): void {
    this.axis.set(AP.rampMode, mode);
    this.axis.set(AP.targetVelocity, internalVelocity);
    this.axis.set(AP.extendedErrorFlags, 0);
    this.pace = 1;
    this.isHeading = mode === RampMode.position;
  }

  /** Undefined when the motor stands and stays. */
  private plan(): Phase | undefined {
    const { axis } = this;
    const leg = this.search.currentLeg();
    if (leg) return this.ramp(leg.velocity, 'target' in leg ? leg.target : undefined);
    if (this.isStoppedByLimit(this.velocity)) {
      if (axis.isSet(AP.softStop) || axis.isSet(PPS_AP.softStopEnable)) return this.ramp(0);
      this.velocity = 0;
    }
    const phase = this.isPositioning
      ? this.ramp(axis.get(AP.maxVelocity), this.target)
      : this.ramp(axis.get(AP.targetVelocity));
    // The request stays, so the motor sets off again when the switch lets go.
    return phase && this.isStoppedByLimit(phase.distance) ? undefined : phase;
  }

  private ramp(internalVelocity: number, target?: number): Phase | undefined {
    if (this.velocity === 0) this.fraction = 0;
    const goal = internalVelocity * velocityUnit(this.axis) * this.pace;
    const rates = rampRates(this.axis, target !== undefined, this.pace);
    if (target === undefined) return towardsVelocity(this.velocity, goal, rates);
    // The difference wraps, so a very long move goes the short way round.
    const distance = this.wrap(target - this.position) - this.fraction;
    return towardsPosition(this.velocity, distance, goal, rates);
  }

  private isStoppedByLimit(direction: number): boolean {
    if (direction > 0) return !this.axis.isSet(AP.rightSwitchDisable) && this.isActive('right');
    return direction < 0 && !this.axis.isSet(AP.leftSwitchDisable) && this.isActive('left');
  }

  /** Goes on until the phase ends, a switch changes, a check is due or the time is up. */
  private follow(phase: Phase, untilMs: number): void {
    const { velocity } = this;
    const direction = Math.sign(velocity || phase.acceleration);
    const holdsStep = this.driver.holdsStep(velocity, direction * this.sense);
    const checkMs = this.needsChecks(phase, holdsStep)
      ? (Math.floor(this.nowMs / CHECK_MS) + 1) * CHECK_MS
      : Infinity;
    const endMs = Math.min(untilMs, checkMs);
    const available = (endMs - this.nowMs) / 1000;
    const edge = holdsStep ? this.stepsToEdge(direction) : Infinity;
    const toEdge = secondsToCover(edge, Math.abs(velocity), phase.acceleration * direction);
    const seconds = Math.min(available, phase.seconds, toEdge);

    if (seconds === phase.seconds) {
      this.velocity = phase.endVelocity;
      this.travel(phase.distance, holdsStep);
    } else {
      this.velocity += phase.acceleration * seconds;
      const covered = ((velocity + this.velocity) / 2) * seconds;
      this.travel(seconds === toEdge ? edge * direction : covered, holdsStep);
    }
    this.nowMs = seconds === available ? endMs : this.nowMs + seconds * 1000;
    this.movedAtMs = this.nowMs;
    if (this.nowMs >= checkMs) this.check();
  }

  private stepsToEdge(direction: number): number {
    const fineSteps = this.stage.distanceToEdge(direction * this.sense, this.search.isRunning);
    return Math.ceil(fineSteps / fineStepsPerStep(this.axis)) - this.fraction * direction;
  }

  private travel(distance: number, holdsStep: boolean): void {
    const total = this.fraction + distance;
    const steps = Math.trunc(total + Math.sign(total) * ROUNDING_STEPS);
    this.fraction = total - steps;
    this.position += steps;
    if (holdsStep) this.turnShaft(steps * this.sense * fineStepsPerStep(this.axis));
  }

  private needsChecks({ acceleration, endVelocity }: Phase, holdsStep: boolean): boolean {
    const { driver, velocity, position } = this;
    const fastest = Math.max(Math.abs(velocity), Math.abs(endVelocity));
    return (
      (acceleration !== 0 && driver.dependsOnSpeed(fastest)) ||
      !driver.isSteady(velocity, this.shaftDirection) ||
      this.encoder.mayDeviate(position, holdsStep) ||
      this.externalEncoder.mayDeviate(position, holdsStep)
    );
  }

  private check(): void {
    this.driver.regulate(this.velocity, this.shaftDirection, CHECK_MS / 1000);
    if (this.driver.stopsOnStall(this.velocity, this.shaftDirection)) this.halt('stall');
    else this.checkDeviation();
  }

  /** A deviation that lasts is reported once at rest, and again for each attempt to move. */
  private checkDeviation(): void {
    const { position, deviated } = this;
    this.deviated =
      this.encoder.deviatesFrom(position) || this.externalEncoder.deviatesFrom(position);
    if (this.deviated && (!deviated || this.velocity !== 0)) this.halt('deviation');
  }

  private halt(reason: keyof typeof ErrorFlag): void {
    const flags = this.axis.get(AP.extendedErrorFlags);
    if (reason === 'stall') this.search.noteStall();
    this.rotate(0);
    this.velocity = 0;
    this.axis.set(AP.extendedErrorFlags, flags | ErrorFlag[reason]);
    this.events.emit(reason);
  }
}
