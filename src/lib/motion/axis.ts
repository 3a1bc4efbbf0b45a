import { TmclError } from '../errors';
import { Lifetime } from '../async/lifetime';
import { toNumber } from '../numbers';
import { type Command, command } from '../protocol/command';
import { Op } from '../protocol/instructions';
import { LAST_COORDINATE } from '../protocol/parameter-numbers';
import type { Signal } from '../async/signal';
import type { AxisConfig } from './axis-options';
import type { AxisParts, CallOptions } from './axis-parts';
import { interrupted } from './dispatcher';
import { Limits, outOfRange } from './limits';
import type { Module } from './module';
import type { MotionSpec, Outcome, Plan, WhenBusy } from './motion';
import type { Motor, MotorState } from './motor';
import { moveOverrides, type MoveRequest, planMove } from './plans/move';
import { planRaw, stateOfRaw } from './plans/raw';
import { planReference, precheckReference, type ReferenceRequest } from './plans/reference';
import { planRotate } from './plans/rotate';
import { Scale } from './scale';
import { SetUp } from './set-up';
import { type RampRequest, Speeds } from './speeds';
import type { Interruption } from './verdict';

export interface MotionOptions extends CallOptions {
  /** `stopCount` at the time of the request, for a caller that had to work its values out first. */
  readonly stopCount?: number;
}

export interface MoveOptions extends MotionOptions, Partial<Omit<MoveRequest, 'position'>> {
  readonly whenBusy?: WhenBusy;
}

export interface RotateOptions extends MotionOptions, Pick<RampRequest, 'acceleration'> {
  /** For the speed to be reached (false). */
  readonly wait?: boolean;
}

export type ReferenceOptions = MotionOptions & Partial<ReferenceRequest>;

/** `value` is the position, or for a rotation the velocity really set. */
export type MotionResult =
  | { readonly outcome: 'done' | 'started'; readonly value: number }
  | { readonly outcome: 'interrupted'; readonly reason: Interruption };

/** Where an axis lives among others. */
export interface AxisHome {
  readonly axes: ReadonlySet<Axis>;
  release(closed: Axis): void;
}

type AxisMotion = Pick<MotionSpec, 'state' | 'plan' | 'isOpenEnded'> & {
  whenBusy?: WhenBusy;
  check?: () => void;
};

const REFERENCE_TIMEOUT_MS = 60_000;
/** Waits for its turn as a reading does, without making later commands wait for its end. */
const HOLDS_NONE_UP = command(Op.GAP);

/** One motor in its user's units, with its limits and start-up settings. */
export class Axis implements AxisParts {
  readonly scale: Scale;
  readonly limits: Limits;
  readonly speeds: Speeds;
  /** Ends when the axis is closed. */
  readonly life = new Lifetime();
  private readonly setUp = new SetUp(this, this.life);
  private closing: Promise<void> | undefined;

  constructor(
    readonly config: AxisConfig,
    readonly motor: Motor,
    private readonly home: AxisHome,
  ) {
    this.scale = new Scale(config, motor.drive);
    this.limits = new Limits(config, this.scale);
    this.speeds = new Speeds(config, this.scale, motor.drive);
  }

  get module(): Module {
    return this.motor.drive.module;
  }

  /** All axes on this axis's module, itself included. */
  get siblings(): Axis[] {
    return [...this.home.axes].filter(({ module }) => module === this.module);
  }

  get state(): MotorState {
    return this.motor.state;
  }

  get referenced(): boolean {
    return this.motor.drive.referenced;
  }

  get stopCount(): number {
    return this.motor.stops;
  }

  get isReady(): boolean {
    return this.setUp.isDone;
  }

  /** Why the last try to set the module up failed, until one succeeds. */
  get setUpError(): Error | undefined {
    return this.setUp.error;
  }

  get setUpChanged(): Signal {
    return this.setUp.changed;
  }

  /** The last position seen, without asking the module. */
  get lastPosition(): number | undefined {
    const { last } = this.motor.drive.tracker;
    return last && this.scale.knowsPositions ? this.scale.toPosition(last.position) : undefined;
  }

  /** Sets the module up now and after every outage or restart, and not only when a call needs it. */
  connect(): void {
    this.setUp.connect();
  }

  /** Resolves when the module is known and has this axis's settings. Costs nothing if it does. */
  ready(): Promise<void> {
    return this.setUp.ready();
  }

  async position(): Promise<number> {
    await this.ready();
    return this.scale.toPosition(await this.motor.drive.readPosition());
  }

  /** By default resolves when the motor stands at the target. */
  async move(position: number, options: MoveOptions = {}): Promise<MotionResult> {
    const { mode = 'absolute', wait = true, whenBusy = 'replace' } = options;
    const request = { ...options, mode, wait, position: toNumber(position, 'position') };
    if (mode === 'coordinate') checkCoordinate(request.position);
    else this.limits.precheck(request.position, mode === 'absolute');
    this.speeds.precheck(request);
    const outcome = await this.runInTurn(options, {
      state: 'moving',
      whenBusy,
      check: () => {
        moveOverrides(this, request, false);
        if (mode === 'absolute') this.limits.target(this.scale.toMicrosteps(request.position));
      },
      plan: (survey, heading) => planMove(this, request, survey, heading),
    });
    return result(outcome, (value) => this.scale.toPosition(value));
  }

  /** The sign gives the direction. With a soft limit that way, the rotation ends at it. */
  async rotate(velocity: number, options: RotateOptions = {}): Promise<MotionResult> {
    const { acceleration, wait = false } = options;
    const request = { acceleration, wait, velocity: toNumber(velocity, 'velocity') };
    this.speeds.precheck({ acceleration, velocity: Math.abs(request.velocity) || undefined });
    const outcome = await this.runInTurn(options, {
      state: 'rotating',
      plan: (survey) => planRotate(this, request, survey),
    });
    return result(outcome, (value) => this.scale.toVelocity(value));
  }

  async reference(options: ReferenceOptions = {}): Promise<MotionResult> {
    const {
      method = 'switch',
      direction = 'negative',
      offset = 0,
      timeoutMs = REFERENCE_TIMEOUT_MS,
    } = options;
    const request = {
      ...options,
      method,
      direction,
      timeoutMs,
      offset: toNumber(offset, 'offset'),
    };
    precheckReference(this, request);
    const outcome = await this.runInTurn(options, {
      state: 'referencing',
      plan: () => planReference(this, request),
    });
    return result(outcome, (value) => this.scale.toPosition(value));
  }

  /** A command that can move this motor, sent as written: no unit and no limit applies. */
  sendMotion(raw: Command, options: MotionOptions): Promise<Outcome> {
    const state = stateOfRaw(raw, this.state);
    const plan = (): Promise<Plan> => Promise.resolve(planRaw(this, raw));
    return this.run(options, { state, plan, isOpenEnded: state === 'referencing' });
  }

  /** The stop is at the head of the bus's queue when this returns. Resolves with the position. */
  async stop({ wait = true }: { readonly wait?: boolean } = {}): Promise<number> {
    const { drive } = this.motor;
    const { delivered, standstill } = this.motor.stop();
    await delivered;
    const microsteps = await (wait ? standstill : drive.readPosition());
    if (!this.scale.knowsPositions) await drive.ready();
    return this.scale.toPosition(microsteps);
  }

  /** Withdraws this axis's motions, and by default stops them. Never rejects. */
  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  private async shutDown(): Promise<void> {
    this.life.end(
      new TmclError('TMCL_CANCELLED', `The axis of ${this.motor.drive.where} was closed.`),
    );
    if (this.config.stopOnClose ?? true) this.motor.stopStrays();
    await this.motor.settle();
    this.home.release(this);
  }

  /** Behind the raw motion commands that came first, which would otherwise replace this one. */
  private runInTurn(
    { owner, stopCount = this.stopCount }: MotionOptions,
    spec: AxisMotion,
  ): Promise<Outcome> {
    return this.module.commandOrder.inTurn(HOLDS_NONE_UP, () =>
      this.run({ owner, stopCount }, spec),
    );
  }

  private async run(
    { owner, stopCount = this.stopCount }: MotionOptions,
    spec: AxisMotion,
  ): Promise<Outcome> {
    if (stopCount !== this.stopCount) return interrupted('stopped');
    return this.motor.run({
      state: spec.state,
      whenBusy: spec.whenBusy ?? 'replace',
      isOpenEnded: spec.isOpenEnded,
      owners: owner ? [this.life, owner] : [this.life],
      // Half a search is of no use to anybody, and nobody would end it.
      stopsWithOwner: (this.config.stopOnClose ?? true) || spec.state === 'referencing',
      check: async (survey) => {
        await this.ready();
        await survey.catchUpWithProgram();
        spec.check?.();
      },
      plan: spec.plan,
    });
  }
}

export function checkCoordinate(number: number): void {
  if (Number.isInteger(number) && number >= 0 && number <= LAST_COORDINATE) return;
  throw outOfRange(`Coordinates are numbered 0 to ${LAST_COORDINATE}, not ${number}.`);
}

function result(outcome: Outcome, convert: (raw: number) => number): MotionResult {
  return outcome.kind === 'interrupted'
    ? { outcome: outcome.kind, reason: outcome.reason }
    : { outcome: outcome.kind, value: convert(outcome.value) };
}
