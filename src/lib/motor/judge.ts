import { type AP, PROGRAM_RUNS, RampMode } from '../protocol/parameter-numbers';
import type { StallReason } from './stall-flags';

export interface Sample {
  readonly position: number;
  readonly velocity: number;
  /** When the velocity was asked for. */
  readonly atMs: number;
}

/** What a ramp generator can be told. */
export type Course =
  | { readonly kind: 'position'; readonly target: number }
  | { readonly kind: 'velocity'; readonly velocity: number };

/** A command as written, of which we know at most that it gives the motor a target or a speed. */
interface RawOrder {
  readonly kind: 'raw';
  readonly gives: Course['kind'] | undefined;
}

/** What we have told the motor. */
export type Order = Course | RawOrder | { readonly kind: 'stop' | 'search' };

export type Interruption = 'stopped' | 'replaced';

export type Trouble =
  | { readonly is: 'limitSwitch'; readonly side: 'left' | 'right' }
  | { readonly is: 'notHeld'; readonly sent: Course; readonly found: Found }
  | { readonly is: 'noSpeed' | 'standsStill' };

/**
 * - `held`: the module has just been seen to hold our order.
 * - `halted`: it stands short of its goal, and a later look will tell whether it has stalled.
 * - `rests`: it has nothing left to do.
 */
export type Verdict =
  'underway' | 'held' | 'halted' | 'arrived' | 'rests' | Interruption | StallReason | Trouble;

/**
 * An axis parameter, or one of these. `faults` lets a restart or a flagged stall be announced, and
 * is answered with 1 if there can have been no stall. Undefined is what the module cannot tell.
 */
export type Question = keyof typeof AP | 'faults' | 'searchStatus' | 'programState';

/** Each answer costs frames, so a judge asks only for what its verdict turns on. */
export type Inquiry<T = Verdict> = Generator<Question, T, number | undefined>;

/** What the module holds. `rampMode` is there if the mode that it gives does not exist. */
type Found = Course & { readonly rampMode?: number };

export interface Case {
  readonly sample: Sample;
  /** How long the motor has stood at this position. */
  readonly stoodMs: number;
  /** It has come to rest sooner than its ramp allows, from this velocity. Else 0. */
  readonly deadStopFrom: number;
  /** A velocity of 0 may still be the last of a ramp. */
  readonly mayCreep: boolean;
  /** For how long the velocity reads 0 in a reversal. */
  readonly reversalMs: number;
  /** The module has been seen to hold our order. */
  readonly wasHeld: boolean;
  /** The module's own checks that are on. */
  readonly guards: { readonly stall: boolean; readonly deviation: readonly DeviationGuard[] };
}

export interface DeviationGuard {
  readonly counter: Question;
  readonly limit: number;
}

/** A module that cannot say why it stands is given this long to get going. */
const PATIENCE_MS = 1000;
/** Velocity also reads 0 at the start and in a reversal, so rest has to last this long. */
const REST_MS = 250;

/** What has become of an order of ours. Pure: the observer fetches the answers. */
export function* judge(order: Order, facts: Case): Inquiry {
  const { position, velocity } = facts.sample;
  if (velocity !== 0) return 'underway';
  switch (order.kind) {
    case 'position':
      if (position !== order.target) return yield* explainStandstill(order, facts);
      if (facts.guards.deviation.length === 0 || (yield 'faults')) return 'arrived';
      return (yield* findDeviation(facts)) ?? 'arrived';
    case 'velocity':
      return order.velocity === 0
        ? yield* judgeStop(facts)
        : yield* explainStandstill(order, facts);
    case 'stop':
      return yield* judgeStop(facts);
    case 'search':
      return yield* judgeSearch(facts);
    case 'raw':
      return yield* judgeRaw(order, facts);
  }
}

/** Whether the module can be asked if it still holds this order. */
export function isCheckable(order: Order): order is Course | RawOrder {
  const { kind } = order;
  return kind === 'raw' ? order.gives === 'position' : kind === 'position' || kind === 'velocity';
}

/** For a motor that turns: whether it still does so for us. */
export function* checkOrder(order: Course | RawOrder, wasHeld: boolean): Inquiry {
  if (order.kind === 'raw') {
    // Its target is not known. But what is queued behind it must not wait for a rotation to end.
    const found = yield* readCourse('position');
    return found.kind === 'velocity' && !isStop(found) ? 'replaced' : 'held';
  }
  const found = yield* readCourse(order.kind);
  if (holds(found, order)) return 'held';
  yield 'faults';
  if (!isStop(found)) return yield* whoChanged(order, found, wasHeld);
  // Still turning means a ramped stop. A dead stop could be a stall: the next look will tell.
  return (yield 'actualVelocity') === 0 ? 'halted' : 'stopped';
}

/** For a motor that has come to rest from motion that was not ours. */
export function* judgeForeign(facts: Case, wasSlowing: boolean): Inquiry {
  const found = yield* readCourse('position');
  const isClear = yield 'faults';
  if (found.kind === 'position' && found.target === facts.sample.position) return 'arrived';
  if (isClear || wasSlowing || !isStop(found)) return 'rests';
  return (yield* inferStall(facts)) ?? 'rests';
}

/** Without conclusive flags, a dead stop is put down to whichever of the module's guards is on. */
function* inferStall(facts: Case): Inquiry<StallReason | undefined> {
  return (yield* findDeviation(facts)) ?? ((yield 'stopOnStallVelocity') ? 'stall' : undefined);
}

/** Standing still proves nothing by itself. */
function* explainStandstill(order: Course, facts: Case): Inquiry {
  const found = yield* readCourse(order.kind);
  const isClear = yield 'faults';
  if (!holds(found, order)) {
    if (!isStop(found)) return yield* whoChanged(order, found, facts.wasHeld);
    return (isClear ? undefined : yield* inferStall(facts)) ?? 'stopped';
  }
  const blocked = yield* findLimitSwitch(directionOf(order, facts.sample));
  if (blocked) return blocked;
  if (order.kind === 'position' && (yield 'maxVelocity') === 0) return { is: 'noSpeed' };
  // A module that garbles its mode hides a stall, which leaves the target as it was.
  const mayHideStall = found.rampMode !== undefined && facts.guards.stall && !isClear;
  const patienceMs = mayHideStall ? facts.reversalMs : PATIENCE_MS;
  if (facts.stoodMs <= patienceMs) return mayHideStall ? 'halted' : 'held';
  if (isRampMode(yield 'rampMode')) return 'held';
  return (isClear ? undefined : yield* inferStall(facts)) ?? { is: 'standsStill' };
}

/** Our own MST wipes the flag of a stall just before it, and old firmware has no flag at all. */
function* judgeStop({ guards, deadStopFrom, mayCreep }: Case): Inquiry {
  if (guards.stall || guards.deviation.length > 0) yield 'faults';
  if (guards.stall && deadStopFrom !== 0 && !(yield* findLimitSwitch(deadStopFrom))) return 'stall';
  return mayCreep ? 'underway' : 'rests';
}

/** A stall can end a search and leave its status busy. */
function* judgeSearch(facts: Case): Inquiry {
  const isOver = (yield 'searchStatus') === 0;
  if (!isOver && facts.stoodMs === 0) return 'underway';
  const isClear = yield 'faults';
  if (isOver) return 'rests';
  if (isClear || facts.stoodMs < REST_MS) return 'underway';
  return (yield* inferStall(facts)) ?? 'underway';
}

function* judgeRaw({ gives }: RawOrder, facts: Case): Inquiry {
  const found = yield* readCourse(gives ?? 'position');
  const isClear = yield 'faults';
  if (found.kind === 'position' && found.target === facts.sample.position) return 'arrived';
  if (gives && isStop(found)) return (isClear ? undefined : yield* inferStall(facts)) ?? 'stopped';
  if (facts.stoodMs < REST_MS) return 'underway';
  // Left as it is, the motor would go on when the switch is released.
  return (yield* findLimitSwitch(directionOf(found, facts.sample))) ?? 'rests';
}

/** Only evidence hands a motor over: an order that was held and is no more, or a program. */
function* whoChanged(sent: Course, found: Found, wasHeld: boolean): Inquiry {
  if (wasHeld || (yield 'programState') === PROGRAM_RUNS) return 'replaced';
  return { is: 'notHeld', sent, found };
}

/** @param likely Taken for granted on a module that does not tell its ramp mode. */
function* readCourse(likely: Course['kind']): Inquiry<Found> {
  // The target first: at full speed it reads like the velocity, which the next look begins with.
  const course = yield* readGoal(likely);
  const rampMode = yield 'rampMode';
  if (rampMode === undefined) return course;
  if (!isRampMode(rampMode)) return { ...course, rampMode };
  const kind = rampMode === RampMode.velocity ? 'velocity' : 'position';
  return kind === likely ? course : yield* readGoal(kind);
}

function* readGoal(kind: Course['kind']): Inquiry<Course> {
  return kind === 'velocity'
    ? { kind, velocity: (yield 'targetVelocity') ?? NaN }
    : { kind, target: (yield 'targetPosition') ?? NaN };
}

/** A switch only blocks motion towards its own end. */
function* findLimitSwitch(direction: number): Inquiry<Trouble | undefined> {
  if (direction === 0) return undefined;
  const side = direction > 0 ? 'right' : 'left';
  if (!(yield `${side}Switch`) || (yield `${side}SwitchDisable`)) return undefined;
  return { is: 'limitSwitch', side };
}

/** Compares the encoders with the position, as the firmware does. */
function* findDeviation({ guards, sample }: Case): Inquiry<'deviation' | undefined> {
  for (const { counter, limit } of guards.deviation) {
    const count = yield counter;
    if (count !== undefined && Math.abs((count - sample.position) | 0) > limit) return 'deviation';
  }
  return undefined;
}

/** A target is ours whatever the mode reads, but only the mode tells a rotation from a move. */
function holds(found: Found, order: Course): boolean {
  if (found.kind === 'position') return order.kind === 'position' && found.target === order.target;
  const isTold = found.rampMode === undefined || found.velocity === 0;
  return order.kind === 'velocity' && found.velocity === order.velocity && isTold;
}

function directionOf(course: Course, { position }: Sample): number {
  return course.kind === 'position' ? (course.target - position) | 0 : course.velocity;
}

function isStop(course: Course): boolean {
  return course.kind === 'velocity' && course.velocity === 0;
}

function isRampMode(value: number | undefined): boolean {
  return Object.values<unknown>(RampMode).includes(value);
}
