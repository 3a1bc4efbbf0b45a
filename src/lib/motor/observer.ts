import type { Round, Watch } from '../arbiter/poller';
import type { Lifetime } from '../async/lifetime';
import { Signal, type Unsubscribe } from '../async/signal';
import { AP } from '../protocol/parameter-numbers';
import type { Miss } from './encoder';
import { Forecast } from './forecast';
import {
  type Case,
  checkOrder,
  isCheckable,
  judge,
  judgeForeign,
  type Order,
  type Sample,
  type Verdict,
} from './judge';
import { Ramp } from './kinematics';
import { Look, type LookContext } from './look';
import type { Counter } from './counter';
import type { Disturbance } from './motion';

export interface ObserverContext extends LookContext {
  readonly counter: Counter;
  readonly isAtRest: boolean;
  readonly isBusy: boolean;
  readonly disturbed: Signal<Disturbance>;
}

export interface Sighting extends Sample {
  readonly verdict: Verdict;
  /** Whose order was judged. Undefined for motion that is not ours. */
  readonly order: Order | undefined;
  /** The order should have been through long ago. */
  readonly isLate: boolean;
  /** What the encoder has found at rest. */
  readonly miss?: Miss;
}

/** Gives undefined to go on waiting. */
export type Condition<T> = (
  sighting: Sighting,
  look: Look,
) => Promise<T | undefined> | T | undefined;

export interface WaitOptions {
  readonly owner: Lifetime;
  /** When to look at the latest, however long the poll interval is. */
  readonly deadlineMs?: () => number;
  /** Whether to sit out failed looks. Otherwise three in a row end the wait. */
  readonly isPatient?: () => boolean;
}

/** How a move began, if it did so from rest. */
export interface Departure {
  readonly sentAtMs: number;
  /** It follows the last arrival at once. */
  readonly isChained: boolean;
}

interface Waiter {
  test(sighting: Sighting, look: Look): Promise<void>;
  onError(error: Error): void;
  deadlineMs(): number;
}

/** An order of ours, and what has been learnt of it. */
interface Pursuit {
  readonly order: Order;
  readonly forecast: Forecast;
  readonly isChained: boolean;
  /** A restart just before the command would leave it running from a wrong zero. */
  isStartProven: boolean;
  /** When the module was last seen to hold it. */
  heldAtMs: number;
}

const MOST_FAILED_LOOKS = 3;
/** For a deviation check that a program or another host has turned on unseen. */
const FLAGS_AT_REST_MS = 500;
/** A sample takes two exchanges, and so does a look at the order. */
const EXCHANGES_PER_READING = 2;

/** Samples one motor on its module's poll, for as long as anybody needs to know what it does. */
export class Observer {
  readonly sighted = new Signal<Sighting>();
  last: Sample | undefined;
  /** While `changing`, a command of ours is on its way, and a sample could be of either order. */
  private subject: Pursuit | 'changing' | 'others' = 'others';
  /** The samples so far under this subject: the last, and the first at its position. */
  private trail: { last: Sample; stoodSinceMs: number; isSlowing: boolean } | undefined;
  private lastTurning: { velocity: number; couldRestAtMs: number } | undefined;
  private zeroSinceMs: number | undefined;
  private rampChangedAtMs = -Infinity;
  private readonly waiters = new Set<Waiter>();
  private readonly interests = new Set<{ inStalls: boolean }>();
  private watch: Watch | undefined;
  /** Counts changes of subject: a look that began under an earlier one judges nothing. */
  private epoch = 0;

  constructor(private readonly motor: ObserverContext) {}

  get order(): Order | undefined {
    return typeof this.subject === 'object' ? this.subject.order : undefined;
  }

  get watchesStalls(): boolean {
    return [...this.interests].some(({ inStalls }) => inStalls);
  }

  get isWatching(): boolean {
    return this.watch !== undefined;
  }

  private get lastUnitMs(): number {
    return Ramp.of(this.motor.registers)?.speedChangeMs(1, 0) ?? 0;
  }

  expectChange(): void {
    this.epoch++;
    this.subject = 'changing';
    this.zeroSinceMs = undefined;
  }

  expect(order: Order, departure?: Departure): void {
    const { last, motor } = this;
    const forecast = new Forecast(order, Ramp.of(motor.registers));
    const travelMs =
      last && departure && forecast.setOutFromRest(last.position, departure.sentAtMs);
    const isChained = travelMs !== undefined && departure?.isChained === true;
    if (isChained) motor.health.noteMotion(travelMs);
    // Otherwise its path between two samples is not known.
    if (travelMs === undefined && order.kind !== 'stop') motor.encoder.noteTravel(Infinity);
    // Under the last order it may have been gathering speed while it read 0.
    if (this.order && this.order.kind !== 'stop') this.zeroSinceMs = undefined;
    this.epoch++;
    this.trail = undefined;
    const isStartProven = order.kind === 'stop';
    this.subject = { order, forecast, isChained, isStartProven, heldAtMs: -Infinity };
  }

  /** Back to watching what others do. */
  release(): void {
    // What came before our last order says nothing of how the motor came to rest.
    const last = this.subject === 'changing' ? undefined : this.trail?.last;
    this.epoch++;
    this.subject = 'others';
    this.trail = last && { last, stoodSinceMs: last.atMs, isSlowing: true };
  }

  /** The counter has jumped, to this or to something unknown, and no move has brought it there. */
  restAt(sample: Sample | undefined): void {
    this.epoch++;
    this.last = sample;
    this.trail = this.lastTurning = undefined;
  }

  noteRampChange(): void {
    const ramp = Ramp.of(this.motor.registers);
    if (typeof this.subject === 'object') this.subject.forecast.changeRamp(ramp);
    this.lastTurning = undefined;
    this.rampChangedAtMs = this.motor.module.clock.nowMs();
  }

  /** Takes in a sample, also one that was read outside the poll. */
  record(sample: Sample): void {
    const { motor, last } = this;
    const { position, velocity, atMs } = sample;
    if (last) motor.encoder.noteTravel((position - last.position) | 0);
    this.last = sample;
    motor.counter.see(sample);
    if (last && motor.isAtRest && (position !== last.position || velocity !== 0))
      motor.disturbed.emit({ is: 'moved' });
    this.zeroSinceMs = velocity === 0 ? (this.zeroSinceMs ?? atMs) : undefined;
    const knowsRamp = motor.registers.isFresh && atMs >= this.rampChangedAtMs;
    // A search stops dead of its own accord.
    if (velocity === 0 || this.order?.kind === 'search' || !knowsRamp) return;
    const brakingMs = Ramp.of(motor.registers)?.shortestBrakingMs(velocity) ?? 0;
    this.lastTurning = { velocity, couldRestAtMs: atMs + brakingMs };
  }

  /** A velocity reads 0 below one unit, and on a very gentle ramp that lasts longer than a frame. */
  mayCreep({ atMs }: Sample): boolean {
    return atMs + this.motor.module.exchangeMs < (this.zeroSinceMs ?? atMs) + this.lastUnitMs;
  }

  /** It reads 0 in a reversal too, and nobody has told us that others mean the motor to stand. */
  mayReverse({ atMs }: Sample): boolean {
    return atMs <= (this.zeroSinceMs ?? atMs) + 2 * this.lastUnitMs;
  }

  keepWatching(inStalls: boolean): Unsubscribe {
    const interest = { inStalls };
    if (!this.watch) this.trail = undefined;
    this.interests.add(interest);
    this.updateWatch();
    return () => {
      this.interests.delete(interest);
      this.updateWatch();
    };
  }

  /** Resolves when the module has been seen to hold our order, where it can be asked. */
  async untilHeld(owner: Lifetime): Promise<void> {
    const { subject } = this;
    if (typeof subject !== 'object' || !isCheckable(subject.order)) return;
    if (subject.heldAtMs === -Infinity)
      await this.until(({ verdict }) => verdict === 'held' || undefined, { owner });
  }

  lookNow(): void {
    this.watch?.lookNow();
  }

  until<T>(condition: Condition<T>, options: WaitOptions): Promise<T> {
    const { owner, isPatient, deadlineMs = () => Infinity } = options;
    if (owner.reason) return Promise.reject(owner.reason);
    return new Promise((resolve, reject) => {
      let failedLooks = 0;
      const finish = (settle: () => void): void => {
        unsubscribe();
        this.waiters.delete(waiter);
        this.updateWatch();
        settle();
      };
      const waiter: Waiter = {
        deadlineMs,
        test: async (sighting, look) => {
          const result = await condition(sighting, look);
          failedLooks = 0;
          if (result !== undefined) finish(() => resolve(result));
        },
        onError: (error) => {
          if (!isPatient?.() && ++failedLooks >= MOST_FAILED_LOOKS) finish(() => reject(error));
        },
      };
      const unsubscribe = owner.onEnd((reason) => finish(() => reject(reason)));
      this.waiters.add(waiter);
      this.updateWatch();
      this.lookNow();
    });
  }

  private updateWatch(): void {
    if (this.waiters.size + this.interests.size === 0) {
      this.watch?.stop();
      this.watch = undefined;
      return;
    }
    this.watch ??= this.motor.module.poller.watch({
      intervalMs: this.motor.module.pollIntervalMs,
      leads: true,
      look: (round) => this.look(round),
      onError: (error) => {
        for (const waiter of [...this.waiters]) waiter.onError(error);
      },
    });
  }

  /** Gives the time of the next look, where that is not left to the interval. */
  private async look(round: Round): Promise<number | undefined> {
    const { epoch, subject, motor } = this;
    const look = new Look(motor, round, () => epoch !== this.epoch);
    const startMs = motor.module.clock.nowMs();
    let sighting: Sighting | undefined;
    if (subject === 'others') sighting = await this.watchOthers(look);
    else if (subject !== 'changing') sighting = await this.pursue(subject, look);
    else if (this.interests.size > 0) await motor.health.readOverdue(true);
    if (sighting && !look.isStale) {
      const waiters = [...this.waiters];
      this.sighted.emit(sighting);
      for (const waiter of waiters) if (this.waiters.has(waiter)) await waiter.test(sighting, look);
    }
    if (subject !== this.subject || typeof subject !== 'object') return undefined;
    const deadlinesMs = [...this.waiters].map((waiter) => waiter.deadlineMs());
    const nextMs = Math.min(
      subject.forecast.arrivalMs,
      ...deadlinesMs.filter((it) => it > startMs),
    );
    return nextMs < startMs + motor.module.pollIntervalMs ? nextMs : undefined;
  }

  /** docs/maintainers/motion-core.md says what each frame proves, and why no others are sent. */
  private async pursue(pursuit: Pursuit, look: Look): Promise<Sighting | undefined> {
    const { module, health } = this.motor;
    const { order, forecast } = pursuit;
    const spareExchanges = (): number =>
      (forecast.arrivalMs - module.clock.nowMs()) / module.exchangeMs;
    if (!pursuit.isStartProven) await module.checkRestart('poll');
    pursuit.isStartProven = true;
    await health.readOverdue(!pursuit.isChained);
    if (look.isStale) return undefined;

    // A sample that is under way when the motor arrives would delay the news.
    if (spareExchanges() > 0 && spareExchanges() < EXCHANGES_PER_READING) {
      if (spareExchanges() >= 1) await health.readOldest();
      return undefined;
    }
    const isGlance = order.kind === 'position' && forecast.takeGlance(module.clock.nowMs());
    const glance = isGlance ? await look.glance(order.target) : undefined;
    const sample = glance && glance.atMs >= this.rampChangedAtMs ? glance : await look.sample();
    if (!sample) return undefined;
    const wasHeld = pursuit.heldAtMs > -Infinity;
    const facts = look.caseOf({ ...this.follow(sample), wasHeld });
    forecast.update(sample, module.exchangeMs);
    let verdict = await look.consult(judge(order, facts));

    if (verdict === 'underway' && spareExchanges() >= EXCHANGES_PER_READING) {
      if (!isCheckable(order) || pursuit.heldAtMs > health.readAtMs) await health.readOldest();
      else verdict = await look.consult(checkOrder(order, wasHeld));
    }
    if (verdict === 'held') pursuit.heldAtMs = module.clock.nowMs();
    const isThrough = verdict === 'arrived' || verdict === 'rests';
    const miss = isThrough ? await look.verifyRest(sample.position) : undefined;
    if (isThrough && order.kind === 'position') await look.mendBaseline(sample.position);
    const isLate = sample.atMs > (forecast.deadlineMs ?? Infinity);
    return verdict && { ...sample, order, verdict, isLate, miss };
  }

  /** Finds arrivals and stalls in motion that others cause: a program, another host, a hand. */
  private async watchOthers(look: Look): Promise<Sighting | undefined> {
    const { health, counter, flags, module } = this.motor;
    const before = this.trail;
    const isTurning = before !== undefined && before.last.velocity !== 0;
    if (counter.trust.is === 'referenced' && !this.motor.isBusy)
      await health.readOverdue(isTurning);
    if (before && !isTurning && this.motor.isAtRest && this.waiters.size === 0) {
      if ((await look.read(AP.actualPosition)) === before.last.position) {
        // A stall needs motion, but a hand on the shaft causes a deviation without any.
        const isDue = module.clock.nowMs() - flags.readAtMs >= FLAGS_AT_REST_MS;
        if (this.watchesStalls && (isDue || look.guards.deviation.length > 0))
          await look.readFlags();
        return undefined;
      }
    }
    const sample = await look.sample();
    if (!sample) return undefined;
    const facts = look.caseOf({ ...this.follow(sample), wasHeld: false });
    // A leap of the counter may be our own, unconfirmed write.
    const hasLeapt =
      before?.last.position !== sample.position && !this.motor.memory.unfinishedChange;
    const hasMoved = before && (isTurning || hasLeapt);
    let verdict: Verdict | undefined = 'underway';
    // Or its positions would be told in the wrong scale.
    if (hasMoved && sample.velocity === 0 && module.programMayRun) await look.readResolution();
    // A program may start the motor again, which wipes the flags, before it is seen at rest.
    if (sample.velocity !== 0) await look.readFlags();
    else if (hasMoved)
      verdict = await look.consult(judgeForeign(facts, isTurning && before.isSlowing));
    return verdict && { ...sample, order: undefined, verdict, isLate: false };
  }

  /** Records a sample, and says what the ones before it add. */
  private follow(sample: Sample): Omit<Case, 'wasHeld' | 'guards'> {
    const { trail, lastTurning } = this;
    const { position, velocity, atMs } = sample;
    const stands = velocity === 0 && trail?.last.velocity === 0 && trail.last.position === position;
    const stoodSinceMs = stands ? trail.stoodSinceMs : atMs;
    // With no sample before it, it may be, as under our own stop after an outage.
    const isSlowing = Math.abs(velocity) < Math.abs(trail?.last.velocity ?? Infinity);
    const isDeadStop = lastTurning && this.motor.module.clock.nowMs() < lastTurning.couldRestAtMs;
    this.trail = { last: sample, stoodSinceMs, isSlowing };
    this.lastTurning = undefined;
    this.record(sample);
    const deadStopFrom = velocity === 0 && isDeadStop ? lastTurning.velocity : 0;
    return {
      sample,
      stoodMs: atMs - stoodSinceMs,
      deadStopFrom,
      mayCreep: this.mayCreep(sample),
      reversalMs: 2 * this.lastUnitMs + this.motor.module.exchangeMs,
    };
  }
}
