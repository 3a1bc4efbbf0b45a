import { wentUnanswered } from '../arbiter/failures';
import { Lifetime } from '../async/lifetime';
import { Signal } from '../async/signal';
import { TmclError } from '../errors';
import type { AxisParts, CallOptions } from '../jobs/axis-parts';
import { digitalInput } from '../jobs/digital-input';
import { type MoveRequest, planMove } from '../jobs/move';
import { planReference, precheckReference, type ReferenceRequest } from '../jobs/reference';
import { planRotate } from '../jobs/rotate';
import { MOVE_MODES } from '../jobs/target';
import type { Module } from '../module/module';
import { type GiveBack, takeTicket, type TurnOptions } from '../module/sequencer';
import type { Checks } from '../motor/basics';
import { doubt } from '../motor/faults';
import type { MotionSpec, MotionResult, WhenBusy } from '../motor/motion';
import type { Motor, MotorState } from '../motor/motor';
import type { Motors } from '../motor/motors';
import { snapToWhole } from '../numbers';
import { AP, LAST_COORDINATE } from '../protocol/parameter-numbers';
import type { AxisConfig, NamedPosition } from '../units/axis-options';
import { Limits, outOfRange } from '../units/limits';
import { Positions, WAYS } from '../units/positions';
import { Scale } from '../units/scale';
import { type RampRequest, Speeds } from '../units/speeds';
import { requireOneOf, toBoolean, toNumber } from '../values/read';
import { Readiness } from './readiness';
import { meaningOf, ReferenceToken, requireOwnVariable } from './reference-token';
import { stopAxes, type StopOptions } from './stop';

export interface MoveOptions
  extends CallOptions, Partial<Omit<MoveRequest, 'position' | 'until'>>, Pick<MotionSpec, 'gate'> {
  readonly whenBusy?: WhenBusy;
  /** A digital input or a switch, at which the move stops and is done. */
  readonly until?: string;
  /** (true) */
  readonly untilLevel?: boolean;
}

export interface RotateOptions extends CallOptions, Pick<RampRequest, 'acceleration'> {
  /** For the speed to be reached (false). */
  readonly wait?: boolean;
  /** The motor stops unless another rotation takes this one's place in that time. */
  readonly keepAliveMs?: number;
}

export type ReferenceOptions = CallOptions & Partial<ReferenceRequest>;

/** What sets one kind of motion apart. */
export type AxisMotion = Pick<MotionSpec, 'state' | 'style' | 'plan'> &
  Partial<Pick<MotionSpec, 'whenBusy' | 'stopsWithOwner' | 'leaseMs' | 'gate'>> & {
    check?(): void;
  };

/** Where an axis lives among others. */
export interface AxisHome {
  readonly axes: ReadonlySet<Axis>;
  release(closed: Axis): void;
}

const REFERENCE_TIMEOUT_MS = 60_000;

/** One motor in its user's units, with its limits and start-up settings. It turns requests into jobs. */
export class Axis implements AxisParts {
  readonly motor: Motor;
  readonly module: Module;
  readonly scale: Scale;
  readonly positions: Positions;
  readonly limits: Limits;
  readonly speeds: Speeds;
  readonly readiness: Readiness;
  readonly warned = new Signal<string>();
  /** Ends when the axis is closed. */
  readonly life = new Lifetime();
  private readonly checks: Checks;
  private readonly token: ReferenceToken;
  private readonly warnings = new Set<string>();
  private closing: Promise<void> | undefined;

  constructor(
    readonly config: AxisConfig,
    readonly motors: Motors,
    private readonly home: AxisHome,
  ) {
    const motor = (this.motor = motors.of(config.motor));
    this.module = motors.module;
    requireOwnVariable(config, this.siblings);
    this.scale = new Scale(config, motor.registers);
    this.positions = new Positions(config, this.scale, motor.registers);
    this.limits = new Limits(config, this.scale);
    this.speeds = new Speeds(config, this.scale, motor.registers);
    this.token = new ReferenceToken(this);
    this.readiness = new Readiness(this, this.life, this.token);
    motor.checks = this.checks = checksOf(this);
    motor.axes++;
    const { meanings } = motor.memory;
    if (meanings.size > 0 && !meanings.has(meaningOf(config))) {
      motor.counter.lose(doubt("The axis's settings have given its positions another meaning."));
      motor.memory.offset = 0;
    }
  }

  /** All axes on this axis's module, itself included. */
  get siblings(): Axis[] {
    return [...this.home.axes].filter(({ module }) => module === this.module);
  }

  get state(): MotorState {
    return this.motor.state;
  }

  /** What an earlier deploy has left counts only once the module is known not to have restarted. */
  get isReferenced(): boolean {
    return this.motor.counter.trust.is === 'referenced' && this.readiness.hasBeenDone;
  }

  get isReady(): boolean {
    return this.readiness.isDone;
  }

  /** Why the last try to set the module up failed, until one succeeds. */
  get setUpError(): Error | undefined {
    return this.readiness.error;
  }

  /** The last position seen, without asking the module. */
  get lastPosition(): number | undefined {
    const { last } = this.motor.observer;
    return last && this.scale.knowsPositions ? this.positionAt(last.position) : undefined;
  }

  positionAt(reading: number): number {
    const { counter } = this.motor;
    const steps = counter.inScale(reading);
    return this.positions.at(this.config.period ? counter.place(steps) : steps);
  }

  /** A counter that is not to be trusted names no place, or a wheel would show the wrong slot. */
  nameAt(position: number): NamedPosition | undefined {
    const isInDoubt = this.config.requireReference || this.motor.counter.trust.is === 'lost';
    return isInDoubt && !this.isReferenced ? undefined : this.positions.nameAt(position);
  }

  warn(text: string): void {
    if (this.warnings.has(text)) return;
    this.warnings.add(text);
    this.warned.emit(text);
  }

  /** Sets the module up now and after every outage or restart, and not only when a call needs it. */
  connect(): void {
    this.readiness.connect();
  }

  /** Resolves when the module is known and has this axis's settings. Costs nothing if it does. */
  ready(): Promise<void> {
    return this.readiness.ready();
  }

  /**
   * Does work that writes, in the order of arrival. A module that the axis cannot set up is still
   * reached, since the work may be just what mends it.
   */
  inTurn<T>(
    { owner, ticket, on }: CallOptions & Pick<TurnOptions, 'on'>,
    work: (giveBack: GiveBack) => Promise<T>,
  ): Promise<T> {
    const prepareAndWork = async (giveBack: GiveBack): Promise<T> => {
      await this.readiness.prepare().catch((error: unknown) => {
        if (wentUnanswered(error) || !this.module.isReady) throw error;
      });
      await this.motor.upkeep.returnToBase();
      for (const life of [this.life, owner]) life?.throwIfEnded();
      return work(giveBack);
    };
    return this.module.sequencer.run(prepareAndWork, { ticket, on, owners: [this.life, owner] });
  }

  /** The same for work that holds nobody up, since its first frame keeps its place on the bus. */
  async inOrder<T>(options: CallOptions, work: () => Promise<T>): Promise<T> {
    const isClear = this.module.sequencer.isIdle && this.isReady && !this.motor.upkeep.owesBase;
    if (isClear && !this.life.reason) return work();
    return this.inTurn(options, (giveBack) => {
      giveBack();
      return work();
    });
  }

  async position(): Promise<number> {
    const { module, motor } = this;
    await this.ready();
    const counter = await motor.readPosition();
    if (module.programMayRun) await motor.registers.readIfPresent(AP.microstepResolution);
    return this.positionAt(counter);
  }

  /**
   * By default resolves when the motor stands at the target.
   * @param given A position or its name, a distance, or the number of a stored coordinate.
   */
  async move(given: unknown, options: MoveOptions = {}): Promise<MotionResult> {
    const { mode = 'absolute', way = 'shortest', wait = true, untilLevel = true } = options;
    const { ticket = takeTicket(), whenBusy, gate } = options;
    requireOneOf('mode', mode, MOVE_MODES);
    requireOneOf('way', way, WAYS);
    const position = this.checkTarget(given, mode);
    const until =
      options.until === undefined
        ? undefined
        : {
            input: digitalInput(options.until, 'TMCL_INVALID_INPUT'),
            level: toBoolean(untilLevel, 'untilLevel'),
          };
    const request = {
      ...options,
      ...this.speeds.precheck(options),
      position,
      mode,
      way,
      wait,
      ticket,
      until,
    };
    return this.run(request, {
      state: 'moving',
      style: 'steered',
      whenBusy,
      gate,
      // A queued move is planned only when its time comes, but refused at once.
      check: () => {
        if (whenBusy !== 'queue') return;
        this.speeds.fromRest(request, { hasTarget: true });
        if (mode === 'absolute') this.limits.counterValue(this.scale.toMicrosteps(position));
      },
      plan: (heading) => planMove(this, request, heading),
    });
  }

  /** What can be refused without asking the module. Gives the target as a number. */
  checkTarget(given: unknown, mode: MoveRequest['mode'] = 'absolute'): number {
    if (mode === 'coordinate') return checkCoordinate(snapToWhole(toNumber(given, 'position')));
    const unit = this.scale.positionUnit;
    const position =
      mode === 'absolute' ? this.positions.resolve(given) : toNumber(given, 'position', { unit });
    this.limits.precheck(position);
    if (mode === 'absolute') this.limits.checkPosition(position, this.lastPosition);
    return position;
  }

  /** The sign gives the direction. With a soft limit that way, the rotation ends at it. */
  async rotate(given: number, options: RotateOptions = {}): Promise<MotionResult> {
    const { wait = false, ticket = takeTicket(), keepAliveMs: leaseMs } = options;
    const velocity = toNumber(given, 'velocity', { unit: this.scale.velocityUnit });
    const { acceleration } = this.speeds.precheck({
      ...options,
      velocity: Math.abs(velocity) || undefined,
    });
    if (leaseMs !== undefined && !(leaseMs > 0))
      throw outOfRange(`The keepAlive must be above 0, but is ${leaseMs}.`);
    const request = { acceleration, wait, velocity, ticket };
    return this.run(
      { ...options, ticket },
      {
        state: 'rotating',
        style: 'steered',
        leaseMs,
        stopsWithOwner: leaseMs === undefined ? undefined : true,
        plan: () => planRotate(this, request),
      },
    );
  }

  async reference(options: ReferenceOptions = {}): Promise<MotionResult> {
    const {
      method = 'switch',
      direction = 'negative',
      timeoutMs = REFERENCE_TIMEOUT_MS,
      offset = 0,
    } = options;
    const request = {
      ...options,
      method,
      direction,
      timeoutMs,
      offset: toNumber(offset, 'offset'),
    };
    precheckReference(this, request);
    return this.run(options, {
      state: 'referencing',
      style: 'exclusive',
      plan: () => planReference(this, request),
    });
  }

  /** The stop is at the head of the bus's queue when this returns. Resolves with the position. */
  stop(options?: StopOptions): Promise<number> {
    return stopAxes(this, [], options);
  }

  /** Asks the motor for a motion. A verbatim one is asked for in the caller's turn. */
  run(
    { owner, ticket = takeTicket() }: CallOptions,
    motion: AxisMotion,
    motor = this.motor,
  ): Promise<MotionResult> {
    const { state, style, plan, whenBusy = 'replace', leaseMs, gate } = motion;
    // Half a search is of no use to anybody, and nobody would end it.
    const { stopsWithOwner = (this.config.stopOnClose ?? true) || state === 'referencing' } =
      motion;
    const check = async (): Promise<void> => {
      await this.readiness.prepare();
      await this.module.catchUpWithProgram(ticket);
      await motor.upkeep.load();
      await motor.upkeep.tidy();
      motion.check?.();
    };
    const owners = owner ? [this.life, owner] : [this.life];
    const checks = motor === this.motor ? this.checks : motor.checks;
    return motor.run({
      state,
      style,
      plan,
      whenBusy,
      leaseMs,
      gate,
      ticket,
      owners,
      stopsWithOwner,
      checks,
      check,
    });
  }

  /** Withdraws this axis's motions, and by default stops them. Never rejects. */
  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  private async shutDown(): Promise<void> {
    const { motor, motors, config } = this;
    this.life.end(new TmclError('TMCL_CANCELLED', `The axis of ${motor.where} was closed.`));
    motor.memory.meanings.add(meaningOf(config));
    if (--motor.axes === 0) motor.interlock.reset();
    await Promise.all(
      motors.all.filter((it) => it === motor || it.axes === 0).map((it) => it.settle()),
    );
    await this.token.close();
    this.home.release(this);
  }
}

function checkCoordinate(number: number): number {
  if (Number.isInteger(number) && number >= 0 && number <= LAST_COORDINATE) return number;
  throw outOfRange(`Coordinates are numbered 0 to ${LAST_COORDINATE}, not ${number}.`);
}

function checksOf({ config, positions, limits }: AxisParts): Checks {
  return {
    encoder: config.encoder,
    minSupplyVolts: config.minSupply,
    fullSteps: config.fullSteps,
    isRotary: config.period !== undefined,
    periodSteps: () => positions.periodSteps,
    toleranceSteps: () => positions.toleranceSteps,
    describeDistance: (microsteps) => limits.describeDistance(microsteps),
  };
}
