import type { Timer } from '../clock';
import type { Axis } from '../motion/axis';
import type { MotorState } from '../motion/motor';
import { BusLog, type BusReport } from './bus-log';
import { Leases } from './leases';
import { type MotionSample, Sampler, type Signals } from './sampler';
import { type Ticket, Tickets } from './tickets';
import type { TuningOptions, TuningProgress } from './tuning/tune';

/** An axis as it is now, as plain JSON. */
export interface LiveState {
  readonly ticket: Ticket;
  readonly state: MotorState;
  readonly referenced: boolean;
  /** The module answers and still lacks the axis's start-up settings, which looking does not write. */
  readonly awaitsSetUp: boolean;
  /** What keeps the axis from working, or what ended its last motion. */
  readonly problem?: string;
  /** Absent until the module has answered. */
  readonly model?: string;
  readonly firmware?: string;
  readonly link: { readonly name: string; readonly address: number; readonly motor: number };
  readonly units: Pick<Axis['config'], 'unit' | 'speedUnit'>;
  readonly limits: { readonly min?: number; readonly max?: number };
  /** Absent while the module cannot be read. */
  readonly latest?: MotionSample;
  /** Those that the caller has not seen yet, oldest first. */
  readonly samples: MotionSample[];
  readonly signals: Signals;
  readonly tuning?: TuningProgress;
}

interface Instruments {
  readonly sampler: Sampler;
  readonly log: BusLog;
}

/** With no look for this long, nobody is looking any more. */
const LINGER_MS = 1500;

/** What everybody who commissions one axis shares. It costs nothing while nobody looks. */
export class Workbench {
  private static readonly benches = new WeakMap<Axis, Workbench>();
  readonly leases: Leases;
  readonly tickets: Tickets;
  private tuning: TuningProgress | undefined;
  private instruments: Instruments | undefined;
  private linger: Timer | undefined;

  private constructor(readonly axis: Axis) {
    this.leases = new Leases(axis.module.clock);
    this.tickets = new Tickets(axis);
    axis.life.onEnd(() => this.switchOff());
  }

  static of(axis: Axis): Workbench {
    const bench = Workbench.benches.get(axis) ?? new Workbench(axis);
    Workbench.benches.set(axis, bench);
    return bench;
  }

  /** @param seenUntilMs The time on the caller's last ticket. */
  look(seenUntilMs = Infinity): LiveState {
    const { axis } = this;
    const { config, module, motor } = axis;
    const { samples, signals, error } = this.switchOn().sampler;
    const latest = error ? undefined : samples.at(-1);
    // The axis knows of motion that is not its own only while a flow watches for it.
    const state = axis.state === 'standstill' && latest?.velocity ? 'moving' : axis.state;
    return {
      ticket: this.tickets.issue(),
      state,
      referenced: axis.referenced,
      awaitsSetUp: motor.drive.isReady && !axis.isReady && !axis.setUpError,
      problem: (error ?? axis.setUpError ?? motor.fault)?.message,
      model: module.identity?.model.name,
      firmware: module.identity?.version?.firmware,
      link: { name: module.bus.link.name, address: config.address, motor: config.motor },
      units: { unit: config.unit, speedUnit: config.speedUnit },
      limits: { min: config.minPosition, max: config.maxPosition },
      latest,
      samples: samples.filter(({ atMs }) => atMs > seenUntilMs),
      signals,
      tuning: this.tuning,
    };
  }

  lookAtBus(withReadings: boolean): BusReport {
    return this.switchOn().log.report(withReadings);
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

  private switchOn(): Instruments {
    const { axis } = this;
    axis.life.throwIfEnded();
    this.linger?.cancel();
    this.linger = axis.module.clock.after(LINGER_MS, () => this.switchOff());
    return (this.instruments ??= { log: new BusLog(axis.module.bus), sampler: new Sampler(axis) });
  }

  private switchOff(): void {
    this.linger?.cancel();
    this.instruments?.sampler.stop();
    this.instruments?.log.stop();
    this.instruments = undefined;
  }
}
