import { systemClock } from './async/clock';
import { Bus, type Timing } from './bus';
import { TmclError } from './errors';
import { Memory } from './module/memory';
import { SimulatedLine } from './simulator/line/line';
import type { ProfileOptions } from './simulator/profile';
import { byteLink, createLink, type LinkOptions, type Protocol } from './transport/create-link';
import { quote } from './values/quote';

export interface SimulatorOptions extends ProfileOptions {
  readonly transport: 'simulator';
  readonly protocol?: Protocol;
}

export type BusOptions = (LinkOptions | SimulatorOptions) & Timing;

const TIMING_RANGES = {
  timeoutMs: [1, 60_000],
  retries: [0, 20],
  pollIntervalMs: [1, 60_000],
} as const;

/**
 * A bus in real time. Checks the options; the link opens when an axis is first used.
 * @param id What tells one simulated bus from another over a deploy. A real one has its link's name.
 */
export function openBus(options: BusOptions, id?: string): Bus {
  const { timeoutMs, retries, pollIntervalMs } = options;
  const clock = systemClock;
  const parts = { clock, timeoutMs, retries, pollIntervalMs };
  checkTiming(options);
  if (options.transport !== 'simulator') {
    const link = createLink(options, clock);
    return new Bus({ ...parts, link, memory: Memory.of(link.name) });
  }
  const { stage, firmware, model, quirks } = options;
  const simulator = new SimulatedLine({ clock, stage, firmware, model, quirks });
  const memory = id === undefined ? new Memory() : Memory.of(`simulator ${id}`);
  memory.replaceModules();
  return new Bus({
    ...parts,
    memory,
    simulator,
    link: byteLink(simulator.channel(), clock, options.protocol),
  });
}

function checkTiming(timing: Timing): void {
  for (const [name, [min, max]] of Object.entries(TIMING_RANGES)) {
    const value = timing[name as keyof Timing];
    if (value === undefined || (Number.isInteger(value) && value >= min && value <= max)) continue;
    const text = `The setting ${name.replace(/Ms$/, '')} must be a whole number from ${min} to ${max}, but is ${quote(value)}.`;
    throw new TmclError('TMCL_INVALID_CONFIG', text);
  }
}
