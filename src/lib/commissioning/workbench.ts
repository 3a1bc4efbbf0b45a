import type { Axis } from '../axis/axis';
import { isOutage } from '../errors';
import type { MotorState } from '../motor/motor';
import { BusLog, type BusReport } from './bus-log';
import { Leases } from './leases';
import { OnDemand } from './on-demand';
import { Inspector } from './program/inspector';
import { type MotionSample, Sampler, type Signals } from './sampler';
import { type Ticket, Tickets } from './tickets';
import type { TuningOptions, TuningProgress } from './tuning/tune';

/** An axis as it is now, as plain JSON. */
export interface LiveState {
  readonly ticket: Ticket;
  /** Tells this axis from the one that a deploy puts in its place. */
  readonly deployedAtMs: number;
  readonly state: MotorState;
  /** Both can hold while the state is another. */
  readonly isPaused: boolean;
  readonly isDisabled: boolean;
  readonly overridePercent: number;
  /** Of the named position at which the axis stands. */
  readonly positionName?: string;
  readonly referenced: boolean;
  /** The module answers and still lacks the axis's start-up settings. */
  readonly awaitsSetUp: boolean;
  /** The module answers, and cannot be given them. */
  readonly setUpFailed: boolean;
  /** What keeps the axis from working, or what ended its last motion. */
  readonly problem?: string;
  /** Absent until the module has answered. */
  readonly model?: string;
  readonly firmware?: string;
  readonly link: { readonly name: string; readonly address: number; readonly motor: number };
  readonly units: Pick<
    Axis['config'],
    'unit' | 'unitName' | 'speedUnit' | 'travelPerRev' | 'fullSteps' | 'invert' | 'period'
  >;
  readonly limits: { readonly min?: number; readonly max?: number };
  /** Absent while the module is not sampled, or cannot be read. */
  readonly latest?: MotionSample;
  /** Those that the caller has not seen yet, oldest first. */
  readonly samples: MotionSample[];
  readonly signals: Signals;
  readonly tuning?: TuningProgress;
}

/** What everybody who commissions one axis shares. It costs nothing while nobody looks. */
export class Workbench {
  private static readonly benches = new WeakMap<Axis, Workbench>();
  readonly leases: Leases;
  readonly tickets: Tickets;
  private tuning: TuningProgress | undefined;
  private readonly sampler: OnDemand<Sampler>;
  private readonly log: OnDemand<BusLog>;
  private readonly inspector: OnDemand<Inspector>;
  private isClaimed = false;

  private constructor(readonly axis: Axis) {
    const { clock, arbiter } = axis.module;
    this.leases = new Leases(clock);
    this.tickets = new Tickets(axis);
    const isInHand = (): boolean => this.isClaimed || axis.module.identity !== undefined;
    this.sampler = new OnDemand(clock, () => new Sampler(axis, isInHand));
    this.inspector = new OnDemand(clock, () => new Inspector(axis.module));
    this.log = new OnDemand(clock, () => new BusLog(arbiter));
    axis.life.onEnd(() => {
      this.sampler.stop();
      this.log.stop();
      this.inspector.stop();
    });
  }

  static of(axis: Axis): Workbench {
    const bench = Workbench.benches.get(axis) ?? new Workbench(axis);
    Workbench.benches.set(axis, bench);
    return bench;
  }

  /** Sets the module up and samples it, for as long as this is called again and again. */
  sample(): void {
    this.watch();
    this.isClaimed = true;
    this.axis.connect();
  }

  /** The same for those who may only look: it reads the module as it is, and sets nothing up. */
  watch(): void {
    this.axis.life.throwIfEnded();
    this.sampler.use();
  }

  /** Has the stored program watched, for as long as this is called again and again. */
  inspect(): Inspector {
    this.axis.life.throwIfEnded();
    return this.inspector.use();
  }

  /**
   * Sends nothing, so there are figures only while somebody has the module sampled.
   * @param seenUntilMs The time on the caller's last ticket.
   */
  look(seenUntilMs = Infinity): LiveState {
    const { axis } = this;
    const { config, module, motor } = axis;
    // The bus view is to show what happened before it was opened.
    this.listen();
    const { samples = [], signals = {}, error, gauge, positionName } = this.sampler.running ?? {};
    const { unit, unitName, speedUnit, travelPerRev, fullSteps, invert, period } = config;
    const { isPaused, isDisabled, overridePercent } = motor.interlock;
    const identity = module.identity ?? gauge?.identity;
    // Whoever has asked for the set-up takes the first figures for a sign that it is over.
    const isSettingUp = this.isClaimed && !axis.readiness.hasBeenDone && !axis.setUpError;
    const latest = error || isSettingUp ? undefined : samples.at(-1);
    // The axis knows of motion that is not its own only while a flow watches for it.
    const state = axis.state === 'standstill' && latest?.velocity ? 'moving' : axis.state;
    return {
      ticket: this.tickets.issue(),
      deployedAtMs: this.tickets.sinceMs,
      state,
      isPaused,
      isDisabled,
      overridePercent,
      positionName,
      referenced: axis.isReferenced,
      awaitsSetUp: motor.upkeep.isLoaded && !axis.isReady && !axis.setUpError,
      setUpFailed: axis.setUpError !== undefined && !isOutage(axis.setUpError),
      problem: (error ?? axis.setUpError ?? motor.fault)?.message,
      model: identity?.model.name,
      firmware: identity?.version?.firmware,
      link: { name: module.arbiter.link.name, address: config.address, motor: config.motor },
      units: { unit, unitName, speedUnit, travelPerRev, fullSteps, invert, period },
      limits: { min: config.minPosition, max: config.maxPosition },
      latest,
      samples: samples.filter(({ atMs }) => atMs > seenUntilMs),
      signals,
      tuning: this.tuning,
    };
  }

  lookAtBus(withReadings: boolean): BusReport {
    return this.listen().report(withReadings);
  }

  /** Shows a tuning's progress to all who look, until it ends or another takes its place. */
  async showProgress<T>(work: (onProgress: TuningOptions['onProgress']) => Promise<T>): Promise<T> {
    let shown: TuningProgress | undefined;
    try {
      return await work((progress) => (this.tuning = shown = progress));
    } finally {
      if (this.tuning === shown) this.tuning = undefined;
    }
  }

  private listen(): BusLog {
    this.axis.life.throwIfEnded();
    return this.log.use();
  }
}
