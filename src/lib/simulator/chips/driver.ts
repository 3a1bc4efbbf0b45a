import { clamp } from '../../numbers';
import { AP } from '../../protocol/parameter-numbers';
import { fineStepsPerStep, velocityUnit } from './chip-units';
import type { Pins } from '../hardware';
import type { Registers } from './registers';
import { FINE_STEPS_PER_TURN, type Stage } from '../mechanics/stage';

/** Bits of the driver's status. */
export const DRIVER_FAULTS = {
  overtemperature: 2,
  temperatureWarning: 4,
  shortA: 8,
  shortB: 16,
  openA: 32,
  openB: 64,
} as const;

const SHUTDOWN = DRIVER_FAULTS.overtemperature | DRIVER_FAULTS.shortA | DRIVER_FAULTS.shortB;
const LOWEST_SUPPLY_VOLTS = 9;
const FULL_STEPS_PER_TURN = 200;

// An invented motor: the figures have the shape of a real one's, and are measured on none.
const FRICTION = 0.04;
const HALF_TORQUE_RPS = 10;
const LOAD_VALUE_SPAN = 700;
const HALF_SIGNAL_RPS = 0.15;
const LOAD_VALUE_PER_THRESHOLD = 24;

const READINGS_PER_DOWN_STEP = [32, 8, 2, 1];

/** The power stage with stallGuard2 and coolStep. Each `velocity` is in microsteps a second. */
export class Driver {
  /** How many current steps coolStep has taken off. */
  private saving = 0;

  constructor(
    private readonly axis: Registers,
    private readonly stage: Stage,
    private readonly pins: Pins,
  ) {}

  /** The current step, 0..31, outside standby. */
  currentStep(velocity: number): number {
    const { axis } = this;
    const step = axis.get(AP.runCurrent) >> 3;
    if (!this.isSlow(velocity)) return step - Math.floor(Math.min(this.saving, this.mostSaving()));
    return axis.parameter(AP.slowRunCurrent) ? axis.get(AP.slowRunCurrent) >> 3 : step;
  }

  /** Whether the shaft follows the steps. `direction` is the shaft's. */
  holdsStep(velocity: number, direction: number): boolean {
    return this.stage.canTurn(direction) && this.torqueUsed(velocity) < 1;
  }

  /** Falls with the load, rises with the threshold, and says little at a crawl. */
  loadValue(velocity: number, direction: number): number {
    if (velocity === 0) return 0;
    const rps = this.turnsPerSecond(velocity);
    const reserve = this.holdsStep(velocity, direction) ? 1 - this.torqueUsed(velocity) : 0;
    const signal = (LOAD_VALUE_SPAN * reserve * rps) / (rps + HALF_SIGNAL_RPS);
    // The highest threshold at which a stalled motor still reads 0.
    const neutral = 5 + (6 * rps) / (rps + 2) + 3 * this.currentShare(velocity);
    const offset = (this.axis.get(AP.stallGuardThreshold) - neutral) * LOAD_VALUE_PER_THRESHOLD;
    return clamp(Math.round(signal + offset), 0, 1023);
  }

  stopsOnStall(velocity: number, direction: number): boolean {
    const above = this.axis.get(AP.stopOnStallVelocity) * velocityUnit(this.axis);
    return above > 0 && Math.abs(velocity) > above && this.loadValue(velocity, direction) === 0;
  }

  /** Lets coolStep work on the readings of that much time. */
  regulate(velocity: number, direction: number, seconds: number): void {
    this.saving = this.savingAfter(velocity, direction, seconds);
  }

  /** Whether nothing here will change while this speed is kept. */
  isSteady(velocity: number, direction: number): boolean {
    if (this.stopsOnStall(velocity, direction)) return false;
    return this.savingAfter(velocity, direction, 1) === this.saving;
  }

  /** Whether anything here can change with the speed, given the faster end of a ramp. */
  dependsOnSpeed(fastest: number): boolean {
    const { axis } = this;
    return (
      axis.isSet(AP.stopOnStallVelocity) ||
      axis.isSet(AP.coolStepLowerThreshold) ||
      axis.isSet(AP.coolStepThresholdVelocity) ||
      this.torqueUsed(fastest) >= 1
    );
  }

  private savingAfter(velocity: number, direction: number, seconds: number): number {
    const { axis, saving } = this;
    if (!axis.isSet(AP.coolStepLowerThreshold) || this.isSlow(velocity)) return 0;
    const lower = axis.get(AP.coolStepLowerThreshold);
    const upper = lower + axis.get(AP.coolStepHysteresis) + 1;
    const fullSteps = this.turnsPerSecond(velocity) * FULL_STEPS_PER_TURN * seconds;
    const readings = axis.isSet(AP.stallGuardFilter) ? fullSteps / 4 : fullSteps;
    const value = this.loadValue(velocity, direction);
    if (value < 32 * lower)
      return Math.max(saving - readings * 2 ** axis.get(AP.coolStepUpStep), 0);
    if (value <= 32 * upper) return saving;
    const fall = readings / (READINGS_PER_DOWN_STEP[axis.get(AP.coolStepDownStep)] ?? 1);
    return Math.min(saving + fall, this.mostSaving());
  }

  private mostSaving(): number {
    const steps = (this.axis.get(AP.runCurrent) >> 3) + 1;
    return steps - Math.ceil(steps / (this.axis.isSet(AP.coolStepMinCurrent) ? 4 : 2));
  }

  private isSlow(velocity: number): boolean {
    const threshold = this.axis.get(AP.coolStepThresholdVelocity);
    return threshold > 0 && Math.abs(velocity) < threshold * velocityUnit(this.axis);
  }

  /** From 1 on the motor loses steps. */
  private torqueUsed(velocity: number): number {
    const isOn =
      this.axis.isSet(AP.chopperOffTime) &&
      (this.stage.driverFault & SHUTDOWN) === 0 &&
      this.pins.supplyVolts >= LOWEST_SUPPLY_VOLTS;
    if (!isOn) return Infinity;
    const fade = 1 + this.turnsPerSecond(velocity) / HALF_TORQUE_RPS;
    return ((FRICTION + this.stage.load) * fade) / this.currentShare(velocity);
  }

  private currentShare(velocity: number): number {
    return (this.currentStep(velocity) + 1) / 32;
  }

  private turnsPerSecond(velocity: number): number {
    return (Math.abs(velocity) * fineStepsPerStep(this.axis)) / FINE_STEPS_PER_TURN;
  }
}
