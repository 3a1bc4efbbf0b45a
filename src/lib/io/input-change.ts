import type { Round } from '../arbiter/poller';
import { TmclError } from '../errors';
import type { Axis } from '../motion/axis';
import { sample } from '../motion/events';
import { quote } from '../numbers';
import { command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { ALL_PORTS, AP, PortBank } from '../protocol/parameter-numbers';
import type { Unsubscribe } from '../async/signal';
import { inputPort, inputPorts, parsePort, type PortValue } from './ports';

export const EDGES = ['both', 'rising', 'falling'] as const;
const SWITCHES = ['leftSwitch', 'rightSwitch', 'homeSwitch'] as const;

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

function readerFor({ module, config }: Axis, name: string): Reader {
  const wanted = name.trim().toLowerCase();
  const switchName = SWITCHES.find((it) => it.toLowerCase() === wanted);
  if (switchName) {
    const read = command(Op.GAP, AP[switchName], config.motor);
    return async (round) => [{ port: switchName, value: (await round.read(read)) !== 0 }];
  }
  // All digital inputs come in one frame, however many of them are watched.
  const readInputs = async (round: Round, indexes: number[]): Promise<PortValue[]> => {
    const mask = await round.read(command(Op.GIO, ALL_PORTS, PortBank.inputs));
    return indexes.map((index) => ({
      port: `IN${index}`,
      value: ((mask >> inputPort(module.model, index)) & 1) === 1,
    }));
  };
  if (wanted === 'any') return (round) => readInputs(round, [...inputPorts(module.model).keys()]);
  const port = /^a?in_?\d$/.test(wanted) ? parsePort(wanted) : undefined;
  if (port?.kind === 'IN') return (round) => readInputs(round, [port.index]);
  if (port?.kind === 'AIN') {
    const read = command(Op.GIO, port.index, PortBank.analog);
    return async (round) => [{ port: port.name, value: await round.read(read) }];
  }
  const text = `The port must be IN0.., AIN0, ${SWITCHES.join(', ')} or any, but is ${quote(name)}.`;
  throw new TmclError('TMCL_INVALID_CONFIG', text);
}
