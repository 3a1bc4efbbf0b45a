import { createHash } from 'node:crypto';
import { Lifetime } from '../async/lifetime';
import { TmclError } from '../errors';
import type { AxisParts } from '../jobs/axis-parts';
import { ifPresent } from '../module/reads';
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

/** Two motors that shared a variable would wipe each other's token. */
export function requireOwnVariable(config: AxisConfig, siblings: readonly AxisParts[]): void {
  const { referenceVariable: variable, motor } = config;
  const rival = siblings.find(
    ({ config: it }) => it.referenceVariable === variable && it.motor !== motor,
  );
  if (variable === undefined || !rival) return;
  const text = `The referenceVariable ${variable} is taken by the axis of ${rival.motor.where}. Give each motor of a module its own.`;
  throw new TmclError('TMCL_INVALID_CONFIG', text);
}

/**
 * Keeps "referenced" in the axis's `referenceVariable`, in the module's RAM. There it outlives this
 * process, and a restart of the module wipes it along with the counter.
 */
export class ReferenceToken {
  /** What the variable holds, while that is known. */
  private held: number | undefined;
  private isAdopted = false;
  private lastWrite: { readonly owner: Lifetime; readonly done: Promise<unknown> } | undefined;
  /** Longer than the axis's, since the stop of a closing axis can still show lost steps. */
  private readonly life = new Lifetime();

  constructor(private readonly axis: AxisParts) {
    if (axis.config.referenceVariable === undefined) return;
    const { life } = this;
    const { counter, module } = axis.motor;
    life.onEnd(counter.changed.on(() => this.keepUp()));
    life.onEnd(module.contactReturned.on(() => this.keepUp()));
    life.onEnd(module.restarted.on(() => (this.held = undefined)));
  }

  /** After the set-up, in its turn. */
  async adopt(): Promise<void> {
    const { config, motor } = this.axis;
    if (config.referenceVariable === undefined) return;
    const reading = command(Op.GGP, config.referenceVariable, Bank.variables);
    this.held = await ifPresent(motor.module.read(reading));
    if (this.held === undefined) {
      const text = `${motor.where} has no user variable ${config.referenceVariable}. Leave the axis's referenceVariable blank.`;
      throw new TmclError('TMCL_UNSUPPORTED', text);
    }
    if (!this.isAdopted && this.held === this.token && (await this.isCredible()))
      motor.counter.reference();
    this.isAdopted = true;
    this.keepUp();
  }

  /** Never rejects. */
  async close(): Promise<void> {
    this.life.end();
    await this.lastWrite?.done;
  }

  /** A motor that turns has gone unwatched, so its token is not believed. */
  private async isCredible(): Promise<boolean> {
    const { motor } = this.axis;
    const isUnknown = (): boolean => motor.counter.trust.is === 'unknown';
    if (!isUnknown()) return false;
    await motor.brake.halt?.standstill;
    if (!motor.isAtRest || motor.interlock.isReleased) return false;
    // A fault that this finds ends `unknown`.
    await motor.health.read('all');
    return isUnknown();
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
    // As a stop is, a clearing is owed until it is delivered. It could overtake a token that waits.
    this.lastWrite?.owner.end();
    const owner = new Lifetime();
    const done = motor.module
      .request(write, { owner, priority: wanted === 0 ? 'stop' : 'command' })
      .catch(() => {
        if (!owner.reason) this.held = undefined;
      });
    this.lastWrite = { owner, done };
  }
}
