import { Arbiter } from './arbiter/arbiter';
import { type Clock, systemClock } from './async/clock';
import { TmclError } from './errors';
import { Axis } from './axis/axis';
import { type AxisOptions, checkAxisOptions } from './units/axis-options';
import { Memory } from './module/memory';
import { Module } from './module/module';
import { Motors } from './motor/motors';
import { command } from './protocol/command';
import { Op } from './protocol/instructions';
import type { SimulatedLine } from './simulator/line/line';
import type { Link } from './transport/link';

export interface Timing {
  /** For one reply. By default derived from the link's speed, and at least 100. */
  readonly timeoutMs?: number;
  /** Further tries after the first (2). */
  readonly retries?: number;
  /** Between samples of whatever is watched (20). */
  readonly pollIntervalMs?: number;
}

export interface BusParts extends Timing {
  readonly link: Link;
  readonly clock?: Clock;
  /** The line behind the link, if it is simulated: a module then appears at each axis's address. */
  readonly simulator?: SimulatedLine;
  /** Of the bus that had this link before. */
  readonly memory?: Memory;
}

const POLL_INTERVAL_MS = 20;

/** One link with the modules and axes on it. Axes that name the same module or motor share it. */
export class Bus {
  readonly arbiter: Arbiter;
  readonly simulator: SimulatedLine | undefined;
  readonly axes = new Set<Axis>();
  private readonly memory: Memory;
  private readonly pollIntervalMs: number;
  private closing: Promise<void> | undefined;

  constructor({
    clock = systemClock,
    pollIntervalMs = POLL_INTERVAL_MS,
    simulator,
    memory = new Memory(),
    ...options
  }: BusParts) {
    this.arbiter = new Arbiter({ ...options, clock });
    this.simulator = simulator;
    this.memory = memory;
    this.pollIntervalMs = pollIntervalMs;
    this.arbiter.arrivalAnnounced.on((address) => {
      for (const { config, motor } of this.axes) {
        if ((config.address & 0xff) === address) motor.observer.lookNow();
      }
    });
  }

  /** The link opens when an axis is first used, or now if its module is owed a stop. */
  axis(options: AxisOptions = {}): Axis {
    const config = checkAxisOptions(options);
    const { arbiter } = this;
    if (this.closing)
      throw new TmclError('TMCL_CANCELLED', `The bus on ${arbiter.link.name} was closed.`);
    const refusal = arbiter.link.refusal(config, command(Op.MST));
    if (refusal) throw refusal;

    const sibling = [...this.axes].find((axis) => axis.config.address === config.address);
    if (arbiter.link.framing === 'can' && sibling && sibling.config.replyId !== config.replyId) {
      const text = `Two axes give CAN id ${config.address} different reply ids: ${sibling.config.replyId} and ${config.replyId}.`;
      throw new TmclError('TMCL_INVALID_CONFIG', text);
    }
    this.simulator?.add(config.address);
    const memory = this.memory.module(config.address);
    const motors =
      sibling?.motors ?? new Motors(new Module(arbiter, config, memory, this.pollIntervalMs));
    motors.module.declaredModel ??= config.model;
    const axis = new Axis(config, motors, { axes: this.axes, release: (it) => this.release(it) });
    this.axes.add(axis);
    return axis;
  }

  /** Stops every axis first, then releases the link. Never rejects. */
  close(): Promise<void> {
    return (this.closing ??= Promise.all([...this.axes].map((axis) => axis.close())).then(
      async () => {
        await this.arbiter.close();
        this.simulator?.close();
      },
    ));
  }

  private release(closed: Axis): void {
    this.axes.delete(closed);
    if (closed.siblings.length === 0) closed.module.close();
  }
}
