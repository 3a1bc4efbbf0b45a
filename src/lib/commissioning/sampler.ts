import type { Round } from '../arbiter/poller';
import { isOutage } from '../errors';
import { inputPorts } from '../models/ports';
import type { Axis } from '../axis/axis';
import { ifPresent } from '../module/reads';
import { clamp, tidy } from '../numbers';
import { type Command, command, commandKey } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AnalogPort, AP, PortBank } from '../protocol/parameter-numbers';
import type { Unsubscribe } from '../async/signal';

/** In the axis's units. Null is what this module cannot tell. */
export interface MotionSample {
  readonly atMs: number;
  readonly position: number | null;
  readonly velocity: number | null;
  /** stallGuard2's value, which means nothing at standstill. */
  readonly load: number | null;
  /** How far the encoder is ahead of the position. */
  readonly deviation: number | null;
}

/** Raw values by name: `leftSwitch`, `IN0`, `OUT0`, `AIN0`, `supply`, `driverStatusFlags`, … */
export type Signals = Readonly<Record<string, number>>;

const INTERVAL_MS = 50;
const SLOWEST_INTERVAL_MS = 1000;
/** On a slow line, looking pauses so that it takes no more than this share of the time. */
const SHARE_OF_LINE = 1 / 3;
const SIGNALS_PER_LOOK = 2;
const MOST_SAMPLES = 100;
const SWITCHES_AND_DRIVER = [
  'leftSwitch',
  'homeSwitch',
  'rightSwitch',
  'driverStatusFlags',
] as const;
const ANALOG_PORTS = {
  AIN0: AnalogPort.input,
  supply: AnalogPort.supply,
  temperature: AnalogPort.temperature,
};

/** Watches an axis on its module's shared poll. It leaves out parameter 207, which a reading clears. */
export class Sampler {
  samples: MotionSample[] = [];
  signals: Signals = {};
  /** Why the last look failed. */
  error: Error | undefined;
  readonly stop: Unsubscribe;
  /** What the firmware has refused, so that it is not asked for again and again. */
  private readonly absent = new Set<number>();
  private due: [string, Command][] = [];

  constructor(private readonly axis: Axis) {
    this.stop = axis.module.watch({
      intervalMs: INTERVAL_MS,
      look: (round) => this.look(round),
      onError: (error) => {
        this.error = error;
        if (isOutage(error)) this.absent.clear();
        this.signals = {};
      },
    });
  }

  private async look(round: Round): Promise<number | undefined> {
    const { clock } = this.axis.module;
    const { module, registers } = this.axis.motor;
    await module.ready();
    await registers.refresh();
    const startMs = clock.nowMs();
    const sample = await this.readMotion(round);
    this.samples = [...this.samples.slice(1 - MOST_SAMPLES), sample];
    await this.readSignals(round);
    this.error = undefined;
    const pauseMs = Math.min((clock.nowMs() - startMs) / SHARE_OF_LINE, SLOWEST_INTERVAL_MS);
    return pauseMs > INTERVAL_MS ? startMs + pauseMs : undefined;
  }

  private async readMotion(round: Round): Promise<MotionSample> {
    const { scale, module } = this.axis;
    const optional = async (name: keyof typeof AP): Promise<number | undefined> =>
      module.has(name) ? this.readIfPresent(round, this.get(name)) : undefined;
    const inUnits = (microsteps: number): number | null =>
      scale.knowsPositions ? scale.toPosition(microsteps) : null;

    const velocity = await round.read(this.get('actualVelocity'));
    const load = velocity === 0 ? undefined : await optional('loadValue');
    const before = await round.readAnew(this.get('actualPosition'));
    const encoder = await optional('encoderPosition');
    const bracketed = encoder !== undefined && velocity !== 0;
    const position = bracketed ? await round.readAnew(this.get('actualPosition')) : before;
    return {
      atMs: module.clock.nowMs(),
      position: scale.knowsPositions ? this.axis.positionAt(position) : null,
      velocity: scale.knowsSpeeds ? tidy(scale.toVelocity(velocity), 6) : null,
      load: load ?? null,
      deviation: encoder === undefined ? null : inUnits(beyond(encoder, before, position)),
    };
  }

  /** A few at each look, since all at once would hold up the moves that share the poll. */
  private async readSignals(round: Round): Promise<void> {
    if (this.due.length === 0) this.due = this.signalSources();
    for (const [name, source] of this.due.splice(0, SIGNALS_PER_LOOK)) {
      const value = await this.readIfPresent(round, source);
      if (value !== undefined) this.signals = { ...this.signals, [name]: value };
    }
  }

  private signalSources(): [string, Command][] {
    const { module } = this.axis;
    const { model } = module;
    const sources = new Map<string, Command>();
    for (const name of SWITCHES_AND_DRIVER) {
      if (module.has(name)) sources.set(name, this.get(name));
    }
    for (const [index, port] of inputPorts(model).entries()) {
      sources.set(`IN${index}`, command(Op.GIO, port, PortBank.inputs));
    }
    for (let port = 0; port < (model.outputs ?? 0); port++) {
      sources.set(`OUT${port}`, command(Op.GIO, port, PortBank.outputs));
    }
    for (const [name, port] of Object.entries(ANALOG_PORTS)) {
      if (name === 'supply' && !model.supplyAndTemperature) continue;
      if (name === 'temperature' && model.supplyAndTemperature !== 'both') continue;
      sources.set(name, command(Op.GIO, port, PortBank.analog));
    }
    return [...sources];
  }

  private async readIfPresent(round: Round, source: Command): Promise<number | undefined> {
    if (this.absent.has(commandKey(source))) return undefined;
    const value = await ifPresent(round.read(source));
    if (value === undefined) this.absent.add(commandKey(source));
    return value;
  }

  private get(name: keyof typeof AP): Command {
    return command(Op.GAP, AP[name], this.axis.config.motor);
  }
}

/** The motor moves on between readings, so only what lies outside the two around it is a deviation. */
function beyond(encoder: number, before: number, after: number): number {
  const [first, second] = [(encoder - before) | 0, (encoder - after) | 0];
  return clamp(0, Math.min(first, second), Math.max(first, second));
}
