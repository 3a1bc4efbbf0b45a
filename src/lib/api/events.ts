import { Lifetime } from '../async/lifetime';
import type { Unsubscribe } from '../async/signal';
import type { Axis } from '../axis/axis';
import { onArrival, onStall, type StallEvent } from '../axis/events';
import type { TmclError } from '../errors';
import { EDGES, type InputChangeOptions, onInputChange } from '../io/input-change';
import type { PortValue } from '../io/ports';
import { monitor, MONITOR_DEFAULTS, type Snapshot } from '../parameters/monitor';
import { requireOneOf } from '../values/read';
import { type Abortable, ownerOf } from './abort';
import { checkOptions, invalidArgument, requireFunction } from './arguments';
import type { AxisState } from './status';

/** What a listener is given, by event. */
export interface AxisEvents {
  /** The position of each arrival, whoever has caused it. */
  arrival: number;
  stall: StallEvent;
  input: PortValue;
  state: AxisState;
  monitor: Snapshot;
  /** A failure that no call can report, such as a stall in a rotation. */
  fault: TmclError;
  warning: string;
}

interface OwnOptions {
  input: Partial<Omit<InputChangeOptions, 'onChange' | 'onError'>>;
  monitor: {
    /** Those of `status`, `load`, `encoder` and any parameter (position, velocity and state). */
    readonly values?: readonly string[];
    /** (250) */
    readonly intervalMs?: number;
  };
}

type OptionsOf<Name> = Name extends keyof OwnOptions ? OwnOptions[Name] : unknown;

/** Aborting the signal removes the listener. */
export type AxisEventOptions<Name extends keyof AxisEvents> = Abortable & OptionsOf<Name>;

type Source<Name extends keyof AxisEvents> = (
  axis: Axis,
  emit: (value: AxisEvents[Name]) => void,
  options: OptionsOf<Name>,
) => Unsubscribe[];

const SOURCES: { [Name in keyof AxisEvents]: Source<Name> } = {
  arrival: (axis, emit) => [onArrival(axis, emit)],
  stall: (axis, emit) => [onStall(axis, emit)],
  input(axis, onChange, { port = 'any', edge = 'both', ...options }) {
    if (typeof port !== 'string') throw invalidArgument('port', 'a name', port);
    requireOneOf('edge', edge, EDGES);
    requireAtLeast(0, { debounceMs: options.debounceMs, deadband: options.deadband });
    return [onInputChange(axis, { ...options, port, edge, onChange, onError: faultOf(axis) })];
  },
  state(axis, emit) {
    axis.connect();
    return [axis.motor.stateChanged.on(emit)];
  },
  monitor(axis, onSnapshot, options) {
    const { values = MONITOR_DEFAULTS.values, intervalMs = MONITOR_DEFAULTS.intervalMs } = options;
    requireAtLeast(1, { intervalMs });
    if (!Array.isArray(values)) throw invalidArgument('values', 'a list', values);
    const names = values.map(String);
    return [monitor(axis, { values: names, intervalMs, onSnapshot, onError: faultOf(axis) })];
  },
  fault({ motor }, emit) {
    // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- any other error is a bug of ours, and must be heard too
    const pass = (error: Error): void => emit(error as TmclError);
    return [motor.unheardFault.on(pass), motor.stopFailed.on(pass)];
  },
  warning: ({ warned, module }, emit) => [warned.on(emit), module.arbiter.warned.on(emit)],
};

/** Lasts until it is undone, the signal aborts or the axis has closed. */
export function subscribe<Name extends keyof AxisEvents>(
  axis: Axis,
  name: Name,
  listener: (value: AxisEvents[Name]) => void,
  options?: AxisEventOptions<Name>,
): Unsubscribe {
  requireOneOf('event', name, Object.keys(SOURCES));
  requireFunction(listener, 'listener');
  const checked = checkOptions(options);
  axis.life.throwIfEnded();
  const life = new Lifetime();
  const end = (): void => life.end();

  // Apart from the motor's own step, which a listener that throws or commands must not upset.
  const emit = (value: AxisEvents[Name]): void =>
    queueMicrotask(() => {
      if (!life.reason) listener(value);
    });
  const source: Source<Name> = SOURCES[name];
  const owner = ownerOf(checked, life);
  if (owner) life.onEnd(owner.onEnd(end));
  // Not before the close is over, since its stop may fail.
  life.onEnd(axis.life.onEnd(() => queueMicrotask(() => void axis.close().then(end))));
  try {
    if (owner?.reason) end();
    else
      for (const unsubscribe of source(axis, emit, checked as OptionsOf<Name>))
        life.onEnd(unsubscribe);
  } catch (error) {
    end();
    throw error;
  }
  return end;
}

function faultOf({ motor }: Axis): (error: Error) => void {
  return (error) => motor.unheardFault.emit(error);
}

function requireAtLeast(least: number, values: Record<string, number | undefined>): void {
  for (const [name, value = least] of Object.entries(values)) {
    if (!Number.isFinite(value) || value < least)
      throw invalidArgument(name, `${least} or more`, value);
  }
}
