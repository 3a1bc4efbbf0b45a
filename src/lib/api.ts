import { parseCommand } from './language/parse-command';
import type { Axis } from './axis/axis';
import type { AxisOptions } from './units/axis-options';
import type { MotionResult } from './motor/motion';
import { sendCommand } from './axis/send-command';
import { getParameter, setParameter } from './parameters/access';
import { type BusOptions, openBus } from './open-bus';

export interface RotateOptions {
  readonly acceleration?: number;
  /** Resolve only when the goal is reached: by default true for a move, false for a rotation. */
  readonly wait?: boolean;
}

export interface MoveOptions extends RotateOptions {
  readonly mode?: 'absolute' | 'relative' | 'coordinate';
  readonly velocity?: number;
  readonly whenBusy?: 'replace' | 'queue';
  readonly timeoutMs?: number;
}

export interface ReferenceOptions {
  readonly method?: 'switch' | 'stall' | 'set';
  readonly searchMode?: number;
  readonly searchVelocity?: number;
  readonly switchVelocity?: number;
  readonly direction?: 'negative' | 'positive';
  readonly stallThreshold?: number;
  readonly offset?: number;
  readonly timeoutMs?: number;
}

/** One motor, in the units of its options. Every failure is a rejection with a `TmclError`. */
export interface TmclAxis {
  position(): Promise<number>;
  move(position: number, options?: MoveOptions): Promise<MotionResult>;
  /** The sign gives the direction. */
  rotate(velocity: number, options?: RotateOptions): Promise<MotionResult>;
  reference(options?: ReferenceOptions): Promise<MotionResult>;
  /** Overtakes all that waits, and gives the position. By default it waits for standstill. */
  stop(options?: { readonly wait?: boolean }): Promise<number>;
  /** The raw value of a parameter: any by its name, or an axis parameter by its number. */
  get(parameter: string | number): Promise<number>;
  set(parameter: string | number, value: number): Promise<void>;
  /** Sends a command such as `GAP 1, 0` as written, and gives the value of its reply. */
  command(text: string): Promise<number>;
}

export interface TmclBus {
  axis(options?: AxisOptions): TmclAxis;
  /** Stops what its axes have set going, and releases the port. Never rejects. */
  close(): Promise<void>;
}

/** Checks the options. The connection opens when an axis is first used. */
export function createBus(options: BusOptions): TmclBus {
  const bus = openBus(options);
  return { axis: (axisOptions) => narrow(bus.axis(axisOptions)), close: () => bus.close() };
}

/** Hides the inner structure, which is free to change. */
function narrow(axis: Axis): TmclAxis {
  return {
    position: () => axis.position(),
    move: (position, options) => axis.move(position, options),
    rotate: (velocity, options) => axis.rotate(velocity, options),
    reference: (options) => axis.reference(options),
    stop: (options) => axis.stop(options),
    get: async (parameter) => (await getParameter(axis, { parameter })).value,
    async set(parameter, value) {
      await setParameter(axis, { parameter }, value);
    },
    command: async (text) => (await sendCommand(axis, parseCommand(text))).value,
  };
}
