import type { TmclError } from '../errors';
import { AP } from '../protocol/parameter-numbers';
import { motionTimeout, zeroRampFault } from './faults';
import { type Inspector, type MotorParts, type Order, watchesDeviation } from './inspector';

export interface Sample {
  readonly position: number;
  readonly velocity: number;
  readonly atMs: number;
}

export type Interruption = 'stopped' | 'replaced';
export type Verdict = 'underway' | 'arrived' | Interruption | TmclError;

/** A module that cannot say why it stands is given this long to get going. */
const PATIENCE_MS = 1000;

/** Follows one order of ours, and says from each sample what has become of it. */
export class OrderJudge {
  private looks = 0;
  private startChecked = false;
  private stopExplained = false;
  private standingSince: Sample | undefined;

  constructor(
    private readonly motor: MotorParts,
    readonly order: Order,
  ) {}

  /** @param isAboutToArrive Routine questions are then left out, since they would delay the news. */
  async judge(sample: Sample, inspect: Inspector, isAboutToArrive: boolean): Promise<Verdict> {
    const { order } = this;
    const look = this.looks++;
    const arrived =
      order.kind === 'position' && sample.velocity === 0 && sample.position === order.target;
    const hasTime = !arrived && !isAboutToArrive;
    // The counter runs on when the driver shuts down, so even the shortest move checks it once.
    if (!this.startChecked || (hasTime && look % 2 === 0)) {
      const fault = await inspect.driverFault();
      if (fault) return fault;
    }
    // A restart just before our command leaves it running from a wrong zero. One after it leaves
    // the motor standing at 0.
    if (!this.startChecked || (arrived && sample.position === 0)) {
      await this.motor.module.checkRestart('poll');
      this.startChecked = true;
    }
    if (arrived) return this.confirmArrival(sample, inspect);
    if (sample.velocity === 0) return this.explainStandstill(sample, inspect);
    this.standingSince = undefined;
    return hasTime && look % 4 === 3 ? this.checkOrder(inspect) : 'underway';
  }

  private async confirmArrival({ position }: Sample, inspect: Inspector): Promise<Verdict> {
    if (watchesDeviation(this.motor.settings)) {
      await inspect.readFlags();
      await inspect.inferDeviation(position);
    }
    return 'arrived';
  }

  /** A program, the heartbeat or another host may have taken the motor over. */
  private async checkOrder(inspect: Inspector): Promise<Verdict> {
    const actual = await inspect.order(this.order.kind);
    if (sameOrder(actual, this.order)) return 'underway';
    await inspect.ruleOutFaults();
    if (!isStop(actual)) return 'replaced';
    // Still turning means a ramped stop. A dead stop could be a stall: the next look will tell.
    return (await inspect.read(AP.actualVelocity)) === 0 ? 'underway' : 'stopped';
  }

  /** Velocity also reads 0 at the start and in a reversal, so standing still proves nothing. */
  private async explainStandstill(sample: Sample, inspect: Inspector): Promise<Verdict> {
    const { order, motor } = this;
    const actual = await inspect.order(order.kind);
    await inspect.ruleOutFaults();
    if (!sameOrder(actual, order)) {
      if (!isStop(actual)) return 'replaced';
      if (!this.stopExplained) await inspect.inferStall(sample.position);
      this.stopExplained = true;
      return 'stopped';
    }
    const fault = await inspect.limitSwitchFault(order, sample.position);
    if (fault) return fault;
    if (order.kind === 'position' && (await inspect.read(AP.maxVelocity)) === 0) {
      return zeroRampFault(motor.where, 'maxVelocity');
    }
    if (this.standingSince?.position !== sample.position) this.standingSince = sample;
    if (motor.module.has('rampMode') || sample.atMs - this.standingSince.atMs < PATIENCE_MS) {
      return 'underway';
    }
    await inspect.inferStall(sample.position);
    return motionTimeout(motor.where, 'the motor stands still, and the module does not say why.');
  }
}

export function isStop(order: Order): boolean {
  return order.kind === 'velocity' && order.velocity === 0;
}

function sameOrder(a: Order, b: Order): boolean {
  if (a.kind === 'position') return b.kind === 'position' && a.target === b.target;
  return b.kind === 'velocity' && a.velocity === b.velocity;
}
