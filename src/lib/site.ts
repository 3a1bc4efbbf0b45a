import { systemClock } from './clock';
import { TmclError } from './errors';
import { Host } from './host';
import type { Axis } from './motion/axis';
import type { AxisOptions } from './motion/axis-options';
import { quote } from './numbers';
import { SimulatedLine } from './simulator/line';
import type { ProfileOptions } from './simulator/profile';
import { byteLink, createLink, type LinkOptions, type Protocol } from './transport/create-link';

export interface SimulatorOptions extends ProfileOptions {
  readonly transport: 'simulator';
  readonly protocol?: Protocol;
}

export interface Timing {
  /** For one reply. By default derived from the link's speed, and at least 100. */
  readonly timeoutMs?: number;
  /** Further tries after the first (2). */
  readonly retries?: number;
  /** Between samples of whatever is watched (20). */
  readonly pollIntervalMs?: number;
}

export type BusOptions = (LinkOptions | SimulatorOptions) & Timing;

const TIMING_RANGES = {
  timeoutMs: [1, 60_000],
  retries: [0, 20],
  pollIntervalMs: [1, 60_000],
} as const;

/** A host in real time, and for the transport `simulator` the modules that it talks to. */
export class Site {
  readonly host: Host;
  readonly simulator: SimulatedLine | undefined;

  constructor(options: BusOptions) {
    const { timeoutMs, retries, pollIntervalMs } = options;
    const clock = systemClock;
    checkTiming(options);
    let link;
    if (options.transport === 'simulator') {
      const { stage, firmware, model, protocol } = options;
      this.simulator = new SimulatedLine({ clock, stage, firmware, model });
      link = byteLink(this.simulator.channel(), clock, protocol);
    } else {
      link = createLink(options, clock);
    }
    this.host = new Host({ link, clock, timeoutMs, retries, pollIntervalMs });
  }

  /** On the simulator, a module appears at the axis's address. */
  axis(options?: AxisOptions): Axis {
    const axis = this.host.axis(options);
    this.simulator?.add(axis.config.address);
    return axis;
  }

  async close(): Promise<void> {
    await this.host.close();
    this.simulator?.close();
  }
}

function checkTiming(timing: Timing): void {
  for (const [name, [min, max]] of Object.entries(TIMING_RANGES)) {
    const value = timing[name as keyof Timing];
    if (value === undefined || (Number.isInteger(value) && value >= min && value <= max)) continue;
    const text = `The setting ${name.replace(/Ms$/, '')} must be a whole number from ${min} to ${max}, but is ${quote(value)}.`;
    throw new TmclError('TMCL_INVALID_CONFIG', text);
  }
}
