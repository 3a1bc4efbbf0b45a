import type { Lifetime } from '../async/lifetime';
import { AP } from '../protocol/parameter-numbers';
import { type Motor, PROOF_LASTS_MS } from './motor';

/** Lets a restart be found, and a stall whose flag the next motion command would wipe. */
export class StartChecks {
  /** The last arrival has proved all that these checks would. */
  isChained = false;
  private provenAtMs = -Infinity;

  constructor(
    private readonly motor: Motor,
    private readonly owner: Lifetime,
    private readonly permit: () => void,
  ) {}

  async ruleOutRestart(): Promise<void> {
    const { module, hasJustArrived } = this.motor;
    this.isChained = hasJustArrived;
    if (hasJustArrived || module.clock.nowMs() - this.provenAtMs < PROOF_LASTS_MS) return;
    await module.checkRestart();
    this.provenAtMs = module.clock.nowMs();
    this.owner.throwIfEnded();
  }

  async beforeCommand(): Promise<void> {
    const { motor } = this;
    const { observer, counter, flags, registers } = motor;
    await this.ruleOutRestart();
    const isRunning = motor.activity === 'running';
    const matters = isRunning || counter.trust.is === 'referenced' || observer.watchesStalls;
    if (matters && !this.isChained) await motor.readFlags();
    // Without flags, only a full look tells a stall, and only until the motor is started again.
    const isInDoubt = isRunning && !flags.areConclusive;
    if (isInDoubt && (await registers.read(AP.actualVelocity)) === 0 && observer.order) {
      const sinceMs = motor.module.clock.nowMs();
      await observer.until(({ velocity, atMs }) => velocity === 0 || atMs >= sinceMs || undefined, {
        owner: this.owner,
      });
    }
    this.owner.throwIfEnded();
    const { refusal } = motor.interlock;
    if (refusal) throw refusal;
    this.permit();
  }
}
