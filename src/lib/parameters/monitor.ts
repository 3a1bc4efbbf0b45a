import type { Round } from '../arbiter/poller';
import type { Axis } from '../motion/axis';
import { sample } from '../motion/events';
import type { MotorState } from '../motion/motor';
import { command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';
import type { Unsubscribe } from '../async/signal';
import { addressParameter, commandFor } from './address';

/** While the module cannot be reached, `state` is `offline` and the rest is null. */
export type Snapshot = Record<string, number | MotorState | null>;

export interface MonitorOptions {
  /** `position`, `velocity`, `encoder` (in the axis's units), `load`, `state`, or any parameter (raw). */
  readonly values: readonly string[];
  readonly intervalMs: number;
  onSnapshot(snapshot: Snapshot): void;
  onError(error: Error): void;
}

/** Samples values on the module's shared poll. */
export function monitor(axis: Axis, options: MonitorOptions): Unsubscribe {
  const { values, intervalMs } = options;
  let active = true;
  const stop = sample(axis, {
    intervalMs,
    async look(round) {
      const entries: [string, Snapshot[string]][] = [];
      for (const name of values) entries.push([name, await readValue(axis, round, name)]);
      if (active) options.onSnapshot(Object.fromEntries(entries));
    },
    onUnavailable() {
      const isState = (name: string): boolean => name.toLowerCase() === 'state';
      if (!active || axis.state !== 'offline' || !values.some(isState)) return;
      options.onSnapshot(
        Object.fromEntries(values.map((name) => [name, isState(name) ? 'offline' : null])),
      );
    },
    onError: (error) => options.onError(error),
  });
  return () => {
    active = false;
    stop();
  };
}

async function readValue(axis: Axis, round: Round, name: string): Promise<number | MotorState> {
  const { scale, config, module } = axis;
  const read = (parameter: string): Promise<number> =>
    round.read(commandFor('get', addressParameter(module.model, { parameter }), config.motor));
  // By number, since every module has these two, also one without a table.
  const readVelocity = (): Promise<number> =>
    round.read(command(Op.GAP, AP.actualVelocity, config.motor));
  switch (name.toLowerCase()) {
    case 'position':
      return scale.toPosition(await round.read(command(Op.GAP, AP.actualPosition, config.motor)));
    case 'velocity':
      return scale.toVelocity(await readVelocity());
    case 'encoder':
      return scale.toPosition(await read('encoderPosition'));
    case 'load':
      return read('loadValue');
    case 'state':
      return axis.state === 'standstill' && (await readVelocity()) !== 0 ? 'moving' : axis.state;
    default:
      return read(name);
  }
}
