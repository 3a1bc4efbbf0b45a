import type { Round, Watch } from '../arbiter/poller';
import type { Lifetime } from '../async/lifetime';
import { AP } from '../protocol/parameter-numbers';
import { Signal, type Unsubscribe } from '../async/signal';
import { Bystander } from './bystander';
import { Inspector, type MotorParts, type Order, watchesDeviation } from './inspector';
import { RampTimes } from './kinematics';
import { OrderJudge, type Sample, type Verdict } from './verdict';

/**
 * What we take the motor to be doing. `free` is whatever others make it do; `search` and `stop` are
 * judged by those who wait for them; while `changing`, a command of ours is on its way.
 */
export type Expectation = Order | { readonly kind: 'free' | 'changing' | 'search' | 'stop' };

export interface Sighting extends Sample {
  readonly verdict: Verdict;
}

/** Gives undefined to go on waiting. */
export type Condition<T> = (
  sighting: Sighting,
  inspect: Inspector,
) => Promise<T | undefined> | T | undefined;

interface Waiter {
  test(sighting: Sighting, inspect: Inspector): Promise<void>;
  onError(error: Error): void;
  deadlineMs(): number;
}

export interface WaitOptions {
  readonly owner: Lifetime;
  /** When to look at the latest, however long the poll interval is. */
  readonly deadlineMs?: () => number;
  /** Whether to sit out failed looks. Otherwise three in a row end the wait. */
  readonly patient?: () => boolean;
}

const MOST_FAILED_LOOKS = 3;
/** For a deviation check that a program or another host has turned on unseen. */
const FLAGS_AT_REST_MS = 500;
/** A look at a moving motor takes up to this many exchanges. */
const EXCHANGES_PER_LOOK = 4;

/** Samples one motor on its module's poll, for as long as anybody needs to know what it does. */
export class Tracker {
  readonly sighted = new Signal<Sighting>();
  /** The position of each arrival. */
  readonly arrived = new Signal<number>();
  expectation: Expectation = { kind: 'free' };
  last: Sample | undefined;
  private readonly bystander = new Bystander();
  private readonly waiters = new Set<Waiter>();
  private readonly interests = new Set<{ inStalls: boolean }>();
  private judge: OrderJudge | undefined;
  private watch: Watch | undefined;
  /** Counts changes of expectation: a look that began under an earlier one says nothing. */
  private epoch = 0;
  /** The speed at the last look, while the arrival is so near that only the speed is read. */
  private approachSpeed: number | undefined;

  constructor(private readonly motor: MotorParts) {}

  get watchesStalls(): boolean {
    return [...this.interests].some(({ inStalls }) => inStalls);
  }

  get isWatching(): boolean {
    return this.watch !== undefined;
  }

  expect(expectation: Expectation): void {
    const isOrder = expectation.kind === 'position' || expectation.kind === 'velocity';
    this.epoch++;
    this.expectation = expectation;
    this.judge = isOrder ? new OrderJudge(this.motor, expectation) : undefined;
    this.approachSpeed = undefined;
  }

  /** The motor is known to stand here, and did not get here by a move of anybody's. */
  restAt(position: number): void {
    this.epoch++;
    this.last = { position, velocity: 0, atMs: this.motor.module.clock.nowMs() };
    this.bystander.resume(this.last);
  }

  /** Back to watching what others do. */
  release(): void {
    this.expect({ kind: 'free' });
    this.bystander.resume(this.last);
  }

  forget(): void {
    this.epoch++;
    this.last = undefined;
    this.bystander.resume(undefined);
  }

  keepWatching(inStalls: boolean): Unsubscribe {
    const interest = { inStalls };
    if (!this.watch) this.bystander.resume(undefined);
    this.interests.add(interest);
    this.updateWatch();
    return () => {
      this.interests.delete(interest);
      this.updateWatch();
    };
  }

  lookNow(): void {
    this.watch?.lookNow();
  }

  until<T>(condition: Condition<T>, options: WaitOptions): Promise<T> {
    const { owner, patient, deadlineMs = () => Infinity } = options;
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
        test: async (sighting, inspect) => {
          const result = await condition(sighting, inspect);
          failedLooks = 0;
          if (result !== undefined) finish(() => resolve(result));
        },
        onError: (error) => {
          if (!patient?.() && ++failedLooks >= MOST_FAILED_LOOKS) finish(() => reject(error));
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

  private async look(round: Round): Promise<number | undefined> {
    const { epoch, judge, expectation } = this;
    const { clock } = this.motor.module;
    const inspect = new Inspector(this.motor, round, () => epoch === this.epoch);
    const waiters = [...this.waiters];
    const idle = expectation.kind === 'free' && waiters.length === 0;
    if (idle && (await this.bystander.isStillAtRest(inspect))) {
      if (this.wantsFlagsAtRest()) await inspect.readFlags();
      return undefined;
    }

    // Velocity first: at rest and then on the target is an arrival, which the other order is not.
    const atMs = clock.nowMs();
    const velocity = await inspect.read(AP.actualVelocity);
    const exchangeMs = clock.nowMs() - atMs;
    if (epoch !== this.epoch) return undefined;
    const stillBrakingMs = this.stillBrakingMs(velocity);
    if (stillBrakingMs !== undefined) return atMs + stillBrakingMs;
    const sample = { velocity, atMs, position: await inspect.read(AP.actualPosition) };
    if (epoch !== this.epoch) return undefined;
    this.last = sample;

    const arrivalMs = this.nearArrivalMs(sample, exchangeMs);
    let verdict: Verdict = 'underway';
    if (judge) verdict = await judge.judge(sample, inspect, arrivalMs !== undefined);
    else if (expectation.kind === 'search') verdict = (await inspect.driverFault()) ?? verdict;
    else if (expectation.kind === 'free') verdict = await this.bystander.judge(sample, inspect);
    if (epoch !== this.epoch) return undefined;

    const sighting = { ...sample, verdict };
    if (verdict === 'arrived' && judge) this.release();
    this.sighted.emit(sighting);
    if (verdict === 'arrived') this.arrived.emit(sample.position);
    for (const waiter of waiters) {
      if (this.waiters.has(waiter)) await waiter.test(sighting, inspect);
    }
    return this.nextLookMs(sample, epoch === this.epoch ? arrivalMs : undefined);
  }

  /** A stall needs motion, but a hand on the shaft causes a deviation without any. */
  private wantsFlagsAtRest(): boolean {
    const { module, settings, flags } = this.motor;
    if (!this.watchesStalls) return false;
    return watchesDeviation(settings) || module.clock.nowMs() - flags.readAtMs >= FLAGS_AT_REST_MS;
  }

  private stillBrakingMs(velocity: number): number | undefined {
    const speed = Math.abs(velocity);
    const slowing = speed > 0 && speed < (this.approachSpeed ?? 0);
    this.approachSpeed = slowing ? speed : undefined;
    const { module, settings } = this.motor;
    const leftMs = slowing
      ? RampTimes.inForce(module, settings)?.speedChangeMs(speed, 0)
      : undefined;
    return leftMs === undefined ? undefined : Math.min(leftMs, module.pollIntervalMs);
  }

  /** When the ramp will end, if that is too soon for another regular look to fit in before it. */
  private nearArrivalMs(
    { position, velocity, atMs }: Sample,
    exchangeMs: number,
  ): number | undefined {
    const { expectation } = this;
    if (expectation.kind !== 'position' || velocity === 0) return undefined;
    const { module, settings } = this.motor;
    const times = RampTimes.inForce(module, settings);
    if (!times) return undefined;
    const distance = expectation.target - position;
    // The position was read an exchange after the velocity, so the two do not quite agree.
    const leftMs = times.isBraking(distance, velocity)
      ? times.speedChangeMs(velocity, 0)
      : exchangeMs + times.travelMs(distance, velocity);
    const nextLookMs = Math.max(atMs + module.pollIntervalMs, module.clock.nowMs());
    return atMs + leftMs < nextLookMs + EXCHANGES_PER_LOOK * exchangeMs ? atMs + leftMs : undefined;
  }

  /** The last look is timed to see the arrival at once. Undefined leaves the next to the interval. */
  private nextLookMs(
    { velocity, atMs }: Sample,
    arrivalMs: number | undefined,
  ): number | undefined {
    const deadlineMs = Math.min(...[...this.waiters].map((waiter) => waiter.deadlineMs()));
    if (arrivalMs !== undefined && arrivalMs < deadlineMs) {
      this.approachSpeed = Math.abs(velocity) + 1;
      return arrivalMs;
    }
    const regularMs = atMs + this.motor.module.pollIntervalMs;
    return deadlineMs > atMs && deadlineMs < regularMs ? deadlineMs : undefined;
  }
}
