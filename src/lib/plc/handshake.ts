import { TmclError } from '../errors';
import { beat, type Heartbeat } from './heartbeat';
import type { CommandImage } from './image';
import { type JogBit, jogOf, type Order, orderOf, percentOf } from './order';

const JOG_BITS = ['jogPositive', 'jogNegative'] as const;
const EDGE_BITS = ['reset', 'execute', ...JOG_BITS] as const;
type EdgeBit = (typeof EDGE_BITS)[number];

export type Task =
  | { readonly is: 'idle' }
  | { readonly is: 'busy'; readonly id: number; readonly by: 'execute' | JogBit }
  | { readonly is: 'done' | 'aborted'; readonly wasShown: boolean }
  | { readonly is: 'error'; readonly error: Error };

/** All that is known of the talk with one PLC. It has no clock and no axis. */
export interface Handshake {
  readonly task: Task;
  readonly lastId: number;
  /** The bits that were last seen low, so that a high is an edge. */
  readonly armed: readonly EdgeBit[];
  readonly heartbeat?: Heartbeat;
  /** The last image was behind the heartbeat's count. */
  readonly isLate: boolean;
  /** `waiting` for the first image of a deploy, and `tripped` until the heartbeat changes. */
  readonly watchdog: 'waiting' | 'fed' | 'tripped';
  /** Whether the last answer could hold the position and the velocity. */
  readonly fits: boolean;
  /** What the axis was last told. Undefined: the next image tells it, whatever it says. */
  readonly isHeld?: boolean;
  readonly isPaused: boolean;
  readonly percent?: number;
}

export type Event =
  /** `misfit`: why the answer cannot be true. */
  | { readonly is: 'image'; readonly command: CommandImage; readonly misfit?: Error }
  | { readonly is: 'ended'; readonly id: number; readonly outcome: 'done' | 'aborted' | Error }
  | { readonly is: 'fault' | 'silence'; readonly error: Error };

export type Effect =
  /** `cancel` stops what the PLC has started, and `halt` whatever moves the axis. */
  | { readonly is: 'feed' | 'hold' | 'lift' | 'pause' | 'resume' | 'cancel' | 'halt' }
  | { readonly is: 'override'; readonly percent: number }
  | { readonly is: 'start'; readonly id: number; readonly order: Order };

export interface Step {
  readonly state: Handshake;
  /** To be carried out in this order. */
  readonly effects: readonly Effect[];
}

const IDLE: Task = { is: 'idle' };

export const START: Handshake = {
  task: IDLE,
  lastId: 0,
  armed: [],
  isLate: false,
  watchdog: 'waiting',
  fits: true,
  isPaused: false,
  percent: 100,
};

/** The PLC knows nothing of a deploy, and still waits to hear how its command has ended. */
export function afterDeploy({ task, heartbeat, percent }: Handshake): Handshake {
  return {
    ...START,
    task: task.is === 'busy' ? { is: 'aborted', wasShown: false } : task,
    heartbeat,
    percent: percent === START.percent ? percent : undefined,
  };
}

export function advance(state: Handshake, event: Event): Step {
  const step = { state, effects: [] };
  switch (event.is) {
    case 'image':
      return onImage(step, event.command, event.misfit);
    case 'ended': {
      const { outcome, id } = event;
      if (state.task.is !== 'busy' || state.task.id !== id) return step;
      if (outcome instanceof Error) return fail(step, outcome);
      return change(step, { task: { is: outcome, wasShown: false } });
    }
    case 'fault':
      return fail(step, event.error);
    case 'silence': {
      const task = { is: 'error', error: event.error } as const;
      return change(step, { task, armed: [], watchdog: 'tripped' }, { is: 'halt' });
    }
  }
}

function change(step: Step, changes: Partial<Handshake>, ...effects: Effect[]): Step {
  return { state: { ...step.state, ...changes }, effects: [...step.effects, ...effects] };
}

/** The first error is the one to tell. No motion goes on that `busy` does not show. */
function fail(step: Step, error: Error): Step {
  if (step.state.task.is === 'error') return step;
  return change(step, { task: { is: 'error', error } }, { is: 'cancel' });
}

function onImage(before: Step, command: CommandImage, misfit: Error | undefined): Step {
  const { heartbeat: last, watchdog } = before.state;
  const { heartbeat, isSignOfLife, isLate } = beat(last, command.heartbeat, watchdog !== 'fed');
  let step = change(before, { heartbeat, isLate });
  if (isSignOfLife || watchdog === 'waiting')
    step = change(step, { watchdog: 'fed' }, { is: 'feed' });
  // An image that may be old can hold the axis back, and no more.
  step = restrain(step, command);
  if (isLate || step.state.watchdog === 'tripped') return step;

  const edges = step.state.armed.filter((bit) => command[bit]);
  step = change(step, { armed: armedBy(command) });
  if (edges.includes('reset') && step.state.task.is === 'error')
    step = change(step, { task: IDLE });
  step = start(permit(step, command), command, edges);
  return show(checkFit(step, misfit), command);
}

/** A command that comes in one image with the reset may run, or nothing could lead back into range. */
function checkFit(step: Step, misfit: Error | undefined): Step {
  const { task, fits } = step.state;
  const isWayBack = !fits && task.is === 'busy';
  return change(misfit && !isWayBack ? fail(step, misfit) : step, { fits: !misfit });
}

function armedBy(command: CommandImage): EdgeBit[] {
  return isBlank(command) ? ['reset'] : EDGE_BITS.filter((bit) => !command[bit]);
}

/** Registers that nobody has written yet hold zeros, so the next image may be the PLC's first. */
function isBlank(command: CommandImage): boolean {
  return Object.values(command).every((value) => value === 0 || value === false);
}

function restrain(before: Step, command: CommandImage): Step {
  const { task, armed, isHeld, isPaused } = before.state;
  let step = before;
  if (isBlank(command)) step = change(step, { armed: armed.filter((bit) => bit === 'reset') });
  if (task.is === 'busy' && task.by !== 'execute' && jogBitOf(command) !== task.by)
    step = change(step, { task: IDLE }, { is: 'cancel' });
  if (holds(command) && !isHeld) step = change(step, { isHeld: true }, { is: 'hold' });
  if (command.pause && !isPaused) step = change(step, { isPaused: true }, { is: 'pause' });
  return step;
}

function permit(before: Step, command: CommandImage): Step {
  const { isHeld, isPaused } = before.state;
  const percent = percentOf(command);
  let step = before;
  if (percent instanceof TmclError) step = fail(step, percent);
  else if (percent !== step.state.percent)
    step = change(step, { percent }, { is: 'override', percent });
  if (!holds(command) && isHeld !== false) step = change(step, { isHeld: false }, { is: 'lift' });
  if (!command.pause && isPaused) step = change(step, { isPaused: false }, { is: 'resume' });
  return step;
}

function start(step: Step, command: CommandImage, edges: readonly EdgeBit[]): Step {
  const { task, lastId } = step.state;
  const begin = (by: 'execute' | JogBit, order: Order): Step => {
    const id = lastId + 1;
    return change(step, { task: { is: 'busy', id, by }, lastId: id }, { is: 'start', id, order });
  };
  if (task.is === 'error') return step;
  if (edges.includes('execute')) {
    const order = orderOf(command);
    return order instanceof TmclError ? fail(step, order) : begin('execute', order);
  }
  // A jog would wipe out the answer to a command.
  const isFree = task.is === 'idle' || (task.is !== 'busy' && isOver(task, command));
  const jog = jogBitOf(command);
  return isFree && jog && edges.includes(jog) ? begin(jog, jogOf(jog, command)) : step;
}

/** The task that this leaves is the one in the answer. */
function show(step: Step, command: CommandImage): Step {
  const { task } = step.state;
  if (task.is !== 'done' && task.is !== 'aborted') return step;
  return change(step, { task: isOver(task, command) ? IDLE : { ...task, wasShown: true } });
}

function isOver({ wasShown }: { readonly wasShown: boolean }, { execute }: CommandImage): boolean {
  return wasShown && !execute;
}

function holds({ enable, stop }: CommandImage): boolean {
  return stop || !enable;
}

/** Both at once are neither. */
function jogBitOf(command: CommandImage): JogBit | undefined {
  const [bit, other] = JOG_BITS.filter((it) => command[it]);
  return other ? undefined : bit;
}
