import type { Round, Watch } from '../arbiter/poller';
import { isOutage } from '../errors';
import type { Model } from '../models/model';
import { inputPorts } from '../models/ports';
import type { Axis } from '../axis/axis';
import { ifPresent } from '../module/reads';
import { clamp, tidy } from '../numbers';
import { type Command, command, commandKey } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { AnalogPort, AP, PortBank } from '../protocol/parameter-numbers';
import type { Unsubscribe } from '../async/signal';
import { axisGauge, bystanderGauge, type Gauge } from './gauge';
import { paceLooks } from './pace';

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
  /** The named position at which the motor stands. */
  positionName: string | undefined;
  gauge: Gauge | undefined;
  private readonly watch: Watch;
  private unwatchRestarts: Unsubscribe | undefined;
  /** What the firmware has refused, so that it is not asked for again and again. */
  private readonly absent = new Set<number>();
  private due: [string, Command][] = [];

  /** @param isInHand Until then, nothing but readings is sent. */
  constructor(
    private readonly axis: Axis,
    private readonly isInHand: () => boolean,
  ) {
    const { poller, clock } = axis.module;
    this.watch = poller.watch({
      intervalMs: INTERVAL_MS,
      look: paceLooks(clock, INTERVAL_MS, SHARE_OF_LINE, (round) => this.look(round)),
      onError: (error) => {
        this.error = error;
        if (isOutage(error)) this.absent.clear();
        this.signals = {};
        this.gauge = this.positionName = undefined;
      },
    });
  }

  stop(): void {
    this.watch.stop();
    this.unwatchRestarts?.();
  }

  private async look(round: Round): Promise<void> {
    const { axis } = this;
    const isInHand = this.isInHand();
    if (isInHand) this.unwatchRestarts ??= axis.module.watchForRestart();
    const gauge = await (isInHand
      ? axisGauge(axis)
      : bystanderGauge(axis, round, this.gauge?.identity));
    const { model } = gauge.identity ?? axis.module;
    const sample = await this.readMotion(round, gauge, model);
    const { position, velocity } = sample;
    this.gauge = gauge;
    this.samples = [...this.samples.slice(1 - MOST_SAMPLES), sample];
    this.positionName = position === null || velocity ? undefined : gauge.nameAt(position)?.name;
    await this.readSignals(round, model);
    this.error = undefined;
  }

  private async readMotion(round: Round, gauge: Gauge, model: Model): Promise<MotionSample> {
    const { scale } = gauge;
    const optional = async (name: keyof typeof AP): Promise<number | undefined> =>
      has(model, name) ? this.readIfPresent(round, this.get(name)) : undefined;
    const inUnits = (microsteps: number): number | null =>
      scale.knowsPositions ? scale.toPosition(microsteps) : null;

    const velocity = await round.read(this.get('actualVelocity'));
    const load = velocity === 0 ? undefined : await optional('loadValue');
    const before = await round.readAnew(this.get('actualPosition'));
    const encoder = await optional('encoderPosition');
    const bracketed = encoder !== undefined && velocity !== 0;
    const position = bracketed ? await round.readAnew(this.get('actualPosition')) : before;
    return {
      atMs: this.axis.module.clock.nowMs(),
      position: scale.knowsPositions ? gauge.positionAt(position) : null,
      velocity: scale.knowsSpeeds ? tidy(scale.toVelocity(velocity), 6) : null,
      load: load ?? null,
      deviation: encoder === undefined ? null : inUnits(beyond(encoder, before, position)),
    };
  }

  /** A few at each look, since all at once would hold up the moves that share the poll. */
  private async readSignals(round: Round, model: Model): Promise<void> {
    if (this.due.length === 0) this.due = this.signalSources(model);
    for (const [name, source] of this.due.splice(0, SIGNALS_PER_LOOK)) {
      const value = await this.readIfPresent(round, source);
      if (value !== undefined) this.signals = { ...this.signals, [name]: value };
    }
  }

  private signalSources(model: Model): [string, Command][] {
    const sources = new Map<string, Command>();
    for (const name of SWITCHES_AND_DRIVER) {
      if (has(model, name)) sources.set(name, this.get(name));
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

function has({ axisParameters }: Model, name: string): boolean {
  return axisParameters.some((it) => it.name === name && !it.absent);
}

/** The motor moves on between readings, so only what lies outside the two around it is a deviation. */
function beyond(encoder: number, before: number, after: number): number {
  const [first, second] = [(encoder - before) | 0, (encoder - after) | 0];
  return clamp(0, Math.min(first, second), Math.max(first, second));
}
