import { createHash } from 'node:crypto';
import type { Lifetime } from '../async/lifetime';
import type { AxisParts } from '../jobs/axis-parts';
import { command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP, Bank } from '../protocol/parameter-numbers';
import type { AxisConfig } from '../units/axis-options';

/** Axes for which this is the same mean the same place by a position. */
export function meaningOf({
  unit,
  travelPerRev,
  fullSteps,
  invert = false,
  period,
}: AxisConfig): string {
  return JSON.stringify([unit, travelPerRev, fullSteps, invert, period]);
}

/**
 * Keeps "referenced" in the axis's `referenceVariable`, in the module's RAM. There it outlives this
 * process, and a restart of the module wipes it along with the counter.
 */
export class ReferenceToken {
  /** What the variable holds, while that is known. */
  private held: number | undefined;
  private isAdopted = false;

  constructor(
    private readonly axis: AxisParts,
    life: Lifetime,
  ) {
    if (axis.config.referenceVariable === undefined) return;
    const { counter, module } = axis.motor;
    life.onEnd(counter.changed.on(() => this.keepUp()));
    life.onEnd(module.contactReturned.on(() => this.keepUp()));
    life.onEnd(module.restarted.on(() => (this.held = undefined)));
  }

  /** After the set-up, in its turn. A motor that turns has gone unwatched, so it is not believed. */
  async adopt(): Promise<void> {
    const { config, motor } = this.axis;
    if (config.referenceVariable === undefined) return;
    this.held = await motor.module.read(command(Op.GGP, config.referenceVariable, Bank.variables));
    const isSound = motor.isAtRest && !motor.flags.wasRaisedBefore && !motor.interlock.isReleased;
    const isNews = !this.isAdopted && motor.counter.trust.is === 'unreferenced';
    if (isNews && isSound && this.held === this.token && !(await motor.health.read('all')))
      motor.counter.reference();
    this.isAdopted = true;
    this.keepUp();
  }

  /** Never 0, which is what a module starts with. */
  private get token(): number {
    const { config, motor } = this.axis;
    const scale = [meaningOf(config), motor.number, motor.registers.held(AP.microstepResolution)];
    return createHash('sha256').update(scale.join()).digest().readInt32BE() | 1;
  }

  /** It says that the counter alone tells the position, which after a lap or a release it does not. */
  private get wanted(): number {
    const { counter, memory } = this.axis.motor;
    const isPlain = Math.abs(memory.offset) < 1 && !memory.wasFree;
    return counter.trust.is === 'referenced' && isPlain ? this.token : 0;
  }

  /** It takes no turn, since clearing it must not wait. One that fails is tried at the next change or contact. */
  private keepUp(): void {
    const { config, motor } = this.axis;
    const { wanted } = this;
    if (!this.isAdopted || wanted === this.held || config.referenceVariable === undefined) return;
    this.held = wanted;
    const write = command(Op.SGP, config.referenceVariable, Bank.variables, wanted);
    // As a stop is, a clearing is owed until it is delivered.
    motor.module
      .request(write, { priority: wanted === 0 ? 'stop' : 'command' })
      .catch(() => (this.held = undefined));
  }
}
