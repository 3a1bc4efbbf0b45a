import { wasLost } from '../arbiter/failures';
import type { Timer } from '../async/clock';
import type { Unsubscribe } from '../async/signal';
import { TmclError } from '../errors';
import { AP } from '../protocol/parameter-numbers';
import { doubt } from './faults';
import type { Interlock } from './interlock';
import type { Sample } from './judge';
import type { Motion } from './motion';
import type { ObserverContext } from './observer';
import type { Activity } from './phase';
import type { MotionQueue } from './queue';
import { DIVISOR_PARAMETERS } from './registers';

export interface UpkeepContext extends ObserverContext {
  readonly activity: Activity;
  readonly motion: Motion | undefined;
  readonly hasJustArrived: boolean;
  readonly interlock: Interlock;
  readonly queue: MotionQueue;
  sample(): Promise<Sample>;
}

/** Lets a motion that follows at once go first, which may want the very same values. */
const AFTER_REST_MS = 5;
const AFTER_LOSS_MS = 250;
/** Far enough from the end of the counter for any move to fit. */
const REBASE_BEYOND = 2 ** 30;

/** What has to be learnt before a motor is used, and what waits until it rests. Done in a turn. */
export class Upkeep {
  private loadedAtRestart: number | undefined;
  private timer: Timer | undefined;
  private stopWatching: Unsubscribe | undefined;

  constructor(private readonly motor: UpkeepContext) {}

  get isLoaded(): boolean {
    const { module, registers, memory, activity, motion } = this.motor;
    const isWhole = activity !== 'unknown' && (!memory.unfinishedChange || motion !== undefined);
    return (
      this.loadedAtRestart === module.restarts && module.isReady && registers.isFresh && isWhole
    );
  }

  /** The motor rests with a motion's values in its registers. */
  get owesBase(): boolean {
    return this.motor.isAtRest && this.motor.registers.hasLoans;
  }

  async load(): Promise<void> {
    while (!this.isLoaded) await this.loadOnce();
  }

  async returnToBase(): Promise<void> {
    if (!this.owesBase) return;
    const { motor } = this;
    // A restart ends most loans, and another host may have started the motor.
    if (!motor.hasJustArrived) await motor.module.checkRestart();
    await this.load();
    if (DIVISOR_PARAMETERS.some((it) => motor.registers.isLent(it))) await motor.sample();
    if (motor.isAtRest) await motor.registers.hold(new Map());
  }

  /** Switches the coils off where that is owed, or else makes the counter fit to start from. */
  async tidy(): Promise<void> {
    const { motor } = this;
    const { memory, encoder, interlock } = motor;
    if (!motor.isAtRest || interlock.isReleased) return;
    if (this.owesRelease) return motor.registers.set(AP.chopperOffTime, 0);
    if (!memory.wasFree && !this.needsRebase && !encoder.lacksBaseline) return;
    const { position, velocity } = await motor.sample();
    if (velocity !== 0) return;
    const count = await encoder.read('command');
    // Another host may have set the motor going between the two readings.
    if (count !== undefined && (await motor.registers.read(AP.actualVelocity)) !== 0) return;
    const miss =
      count !== undefined && encoder.accountsForShaft ? encoder.offset(position, count) : undefined;
    if (memory.wasFree) await this.takeOverShaft(position, miss);
    else if (this.needsRebase) await this.rebase(position, miss);
    if (count !== undefined && encoder.lacksBaseline) encoder.setBaseline(position, count);
  }

  /** Whatever cannot be done now stays noted, and is done before the next motion. */
  schedule(delayMs = AFTER_REST_MS): void {
    const { module, memory, isAtRest, interlock } = this.motor;
    // A restart switches the coils on, and a motor that is refused all motion is sent nothing else.
    if (memory.isReleased && !module.life.reason) this.stopWatching ??= module.watchForRestart();
    else this.unwatch();
    const isUntidy =
      this.owesRelease || (memory.wasFree ? !interlock.isReleased : this.needsRebase);
    const isDue = this.owesBase || (isAtRest && isUntidy);
    if (!isDue || this.timer || module.life.reason) return;
    this.timer = module.clock.after(delayMs, () => {
      this.timer = undefined;
      this.run().catch((error: unknown) => {
        if (wasLost(error) && module.station.presence.state !== 'offline')
          this.schedule(AFTER_LOSS_MS);
      });
    });
  }

  run(): Promise<void> {
    return this.motor.module.sequencer.run(async () => {
      if (!this.motor.isAtRest) return;
      await this.motor.queue.unwound();
      await this.load();
      await this.returnToBase();
      await this.tidy();
    });
  }

  close(): void {
    this.timer?.cancel();
    this.unwatch();
  }

  private unwatch(): void {
    this.stopWatching?.();
    this.stopWatching = undefined;
  }

  private get owesRelease(): boolean {
    const { memory, registers } = this.motor;
    return memory.isReleased && !!registers.held(AP.chopperOffTime);
  }

  private get needsRebase(): boolean {
    const { checks, memory, module, queue, registers } = this.motor;
    if (!checks.isRotary || !registers.isFresh || module.programMayRun) return false;
    const place = (memory.lastSeen?.position ?? 0) + memory.offset;
    return Math.abs(place) > REBASE_BEYOND + checks.periodSteps() && !queue.hasPlans;
  }

  /** Takes whole periods off the counter. What they leave of a microstep is kept in the offset. */
  private async rebase(from: number, miss: number | undefined): Promise<void> {
    const { checks, counter, memory } = this.motor;
    const [place, period] = [counter.place(from), checks.periodSteps()];
    const removed = Math.trunc(place / period) * period;
    const to = Math.round(place - removed);
    const carry = memory.carry?.counter === from ? memory.carry : undefined;
    memory.carry = carry && { exact: carry.exact - removed, counter: to };
    await counter.change({ from, to, offset: place - removed - to, miss });
  }

  /** With the coils off, anybody could turn the shaft. */
  private async takeOverShaft(from: number, miss: number | undefined): Promise<void> {
    const { counter, memory, encoder } = this.motor;
    if (miss === undefined) {
      counter.lose(doubt('Its coils have been off, and no encoder tells where the shaft is.'));
      encoder.dropBaseline();
    } else {
      await counter.shift(from, miss);
    }
    memory.wasFree = false;
    counter.changed.emit();
  }

  private async loadOnce(): Promise<void> {
    const { motor } = this;
    const { module, registers, flags, memory, counter } = motor;
    await module.ready();
    const { restarts, model } = module;
    if (motor.number >= (model.motors ?? Infinity)) {
      const text = `${module.where} is a ${model.name}, which has no motor ${motor.number}. Motors count from 0.`;
      throw new TmclError('TMCL_INVALID_CONFIG', text);
    }
    await registers.refresh();
    memory.resolution ??= registers.held(AP.microstepResolution);
    if (this.loadedAtRestart !== restarts) {
      const probe = module.has('extendedErrorFlags')
        ? registers.readIfPresent(AP.extendedErrorFlags)
        : undefined;
      if ((await probe) === undefined) flags.firmware = 'lacksFlags';
      else if (flags.wasRaisedBefore) counter.lose(doubt('It has stalled while nobody watched.'));
    }
    if (motor.activity === 'unknown' || (memory.unfinishedChange && !motor.motion))
      await this.resume();
    this.loadedAtRestart = restarts;
  }

  /** Finds out what the motor does, and finishes a change of its counter that was cut short. */
  private async resume(): Promise<void> {
    const { memory, counter } = this.motor;
    const { position, velocity } = await this.motor.sample();
    const change = memory.unfinishedChange;
    if (!change) return;
    if (velocity === 0 && [change.from, change.to].includes(position))
      return counter.finishChange();
    memory.unfinishedChange = undefined;
    counter.lose(doubt('It has moved while its position was being set.'));
  }
}
