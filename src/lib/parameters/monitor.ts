import type { Round } from '../arbiter/poller';
import type { Unsubscribe } from '../async/signal';
import type { Axis } from '../axis/axis';
import { sample } from '../axis/events';
import { TmclError } from '../errors';
import { command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AP } from '../protocol/parameter-numbers';
import { addressParameter, commandFor } from './address';

/** While the module cannot be reached, `state` is `offline` and the rest is null. */
export type Snapshot = Record<string, number | string | boolean | null>;

export interface MonitorOptions {
  /** Any key of `READERS`, in the axis's units, or any parameter, raw. */
  readonly values: readonly string[];
  readonly intervalMs: number;
  onSnapshot(snapshot: Snapshot): void;
  onError(error: Error): void;
}

export const MONITOR_DEFAULTS = { values: ['position', 'velocity', 'state'], intervalMs: 250 };

type Reader = (look: MonitorLook) => Promise<Snapshot[string]> | Snapshot[string];

const READERS = {
  position: (look) => look.position(),
  velocity: async (look) => look.axis.scale.toVelocity(await look.rawVelocity()),
  state: async (look) => {
    const isTurning = look.axis.state === 'standstill' && (await look.rawVelocity()) !== 0;
    return isTurning ? 'moving' : look.axis.state;
  },
  load: (look) => look.parameter('loadValue'),
  encoder: async (look) => look.axis.positionAt(await look.parameter('encoderPosition')),
  referenced: ({ axis }) => axis.isReferenced,
  name: async (look) => look.axis.nameAt(await look.position())?.name ?? null,
  target: (look) => look.target(),
  fault: ({ axis: { motor } }) => (motor.fault instanceof TmclError ? motor.fault.code : null),
  encoderCheck: ({ axis }) => axis.motor.encoder.status,
} satisfies Record<string, Reader>;

export const MONITOR_VALUES = Object.keys(READERS);
const BY_LOWER_CASE = new Map<string, Reader>(
  Object.entries(READERS).map(([name, read]) => [name.toLowerCase(), read]),
);

/** Samples values on the module's shared poll. */
export function monitor(axis: Axis, options: MonitorOptions): Unsubscribe {
  const { values, intervalMs } = options;
  let isActive = true;
  let restedAt: number | undefined;
  const stop = sample(axis, {
    intervalMs,
    async look(round) {
      const look = new MonitorLook(axis, round, restedAt);
      const entries: [string, Snapshot[string]][] = [];
      for (const name of values) {
        const read = BY_LOWER_CASE.get(name.toLowerCase());
        entries.push([name, await (read ? read(look) : look.parameter(name))]);
      }
      restedAt = look.restsAt;
      if (isActive) options.onSnapshot(Object.fromEntries(entries));
    },
    onUnavailable() {
      const isState = (name: string): boolean => name.toLowerCase() === 'state';
      restedAt = undefined;
      if (!isActive || axis.state !== 'offline' || !values.some(isState)) return;
      options.onSnapshot(
        Object.fromEntries(values.map((name) => [name, isState(name) ? 'offline' : null])),
      );
    },
    onError: (error) => options.onError(error),
  });
  return () => {
    isActive = false;
    stop();
  };
}

class MonitorLook {
  private counter: number | undefined;
  private velocity: number | undefined;

  /** @param restedAt The counter at the last look, if the motor stood then. */
  constructor(
    readonly axis: Axis,
    private readonly round: Round,
    private readonly restedAt: number | undefined,
  ) {}

  get restsAt(): number | undefined {
    return this.velocity === 0 ? this.counter : undefined;
  }

  async position(): Promise<number> {
    this.counter = await this.read(AP.actualPosition);
    return this.axis.positionAt(this.counter);
  }

  /** A motor that stood, that nothing drives and that has not made a step since, still stands. */
  async rawVelocity(): Promise<number> {
    const { motor, module } = this.axis;
    const hasStayed = this.counter !== undefined && this.counter === this.restedAt;
    const isStill = hasStayed && motor.isAtRest && !module.programMayRun;
    return (this.velocity ??= isStill ? 0 : await this.read(AP.actualVelocity));
  }

  /** Where the running move ends, however many legs it has. Else the last target that the module got. */
  async target(): Promise<number | null> {
    const { motor, positions } = this.axis;
    const { motion } = motor;
    const exact = motion?.plan?.exactTarget;
    if (exact !== undefined)
      return positions.at(motor.memory.offset + Math.round(exact - motor.memory.offset));
    if (motion && motion.spec.state !== 'moving') return null;
    return this.axis.positionAt(await this.read(AP.targetPosition));
  }

  parameter(parameter: string): Promise<number> {
    const { module, config } = this.axis;
    return this.round.read(
      commandFor('get', addressParameter(module.model, { parameter }), config.motor),
    );
  }

  /** By number, since every module has these, also one without a table. */
  private read(parameter: number): Promise<number> {
    return this.round.read(command(Op.GAP, parameter, this.axis.config.motor));
  }
}
