import type { Round } from '../arbiter/poller';
import type { Unsubscribe } from '../async/signal';
import type { Axis } from '../axis/axis';
import { sample } from '../axis/events';
import { TmclError } from '../errors';
import {
  type DigitalInput,
  findDigitalInput,
  numberedInput,
  SWITCHES,
} from '../jobs/digital-input';
import { inputPorts } from '../models/ports';
import { command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { PortBank } from '../protocol/parameter-numbers';
import { quote } from '../values/quote';
import { parsePort, type PortValue } from './ports';

export const EDGES = ['both', 'rising', 'falling'] as const;

export interface InputChangeOptions {
  /** `IN0`.., `AIN0`, `leftSwitch`, `rightSwitch`, `homeSwitch`, or `any` of the digital inputs. */
  readonly port: string;
  /** (`both`) */
  readonly edge?: (typeof EDGES)[number];
  /** How long a change must last to count (0). */
  readonly debounceMs?: number;
  /** An analog value must differ from the last one told by more than this (16). */
  readonly deadband?: number;
  /** Tell the first reading too (false). */
  readonly initial?: boolean;
  onChange(change: PortValue): void;
  onError(error: Error): void;
}

type Reader = (round: Round) => Promise<PortValue[]>;

export function onInputChange(axis: Axis, options: InputChangeOptions): Unsubscribe {
  const { edge = 'both', debounceMs = 0, deadband = 16, initial = false } = options;
  const read = readerFor(axis, options.port);
  const ports = new Map<string, { settled: number; changedAtMs?: number }>();
  let active = true;

  function isNews({ port, value }: PortValue, nowMs: number): boolean {
    const level = Number(value);
    const state = ports.get(port);
    if (!state) {
      ports.set(port, { settled: level });
      return initial;
    }
    const change = level - state.settled;
    const differs = Math.abs(change) > (typeof value === 'boolean' ? 0 : deadband);
    state.changedAtMs = differs ? (state.changedAtMs ?? nowMs) : undefined;
    if (state.changedAtMs === undefined || nowMs - state.changedAtMs < debounceMs) return false;
    ports.set(port, { settled: level });
    return edge === 'both' || (edge === 'rising') === change > 0;
  }

  const stop = sample(axis, {
    intervalMs: axis.module.pollIntervalMs,
    async look(round) {
      for (const reading of await read(round)) {
        if (active && isNews(reading, axis.module.clock.nowMs())) options.onChange(reading);
      }
    },
    onError: (error) => options.onError(error),
  });
  return () => {
    active = false;
    stop();
  };
}

function readerFor({ module, motor }: Axis, name: string): Reader {
  const wanted = name.trim().toLowerCase();
  const named = findDigitalInput(wanted);
  if (named || wanted === 'any') {
    const all = (): DigitalInput[] =>
      inputPorts(module.model).map((_, index) => numberedInput(index));
    return async (round) => {
      const readings: PortValue[] = [];
      for (const input of named ? [named] : all())
        readings.push({ port: input.name, value: await input.read(motor, (it) => round.read(it)) });
      return readings;
    };
  }
  const port = /^ain_?\d$/.test(wanted) ? parsePort(wanted) : undefined;
  if (port?.kind === 'AIN') {
    const read = command(Op.GIO, port.index, PortBank.analog);
    return async (round) => [{ port: port.name, value: await round.read(read) }];
  }
  const text = `The port must be IN0.., AIN0, ${SWITCHES.join(', ')} or any, but is ${quote(name)}.`;
  throw new TmclError('TMCL_INVALID_CONFIG', text);
}
