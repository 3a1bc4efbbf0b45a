import { hasCode, TmclError } from '../errors';
import type { Axis } from '../axis/axis';
import type { CallOptions } from '../jobs/axis-parts';
import type { Module } from '../module/module';
import { getGlobal, ifPresent } from '../module/reads';
import { sendCommand } from '../axis/send-command';
import { stopAxes } from '../axis/stop';
import { type Command, command } from '../protocol/command';
import { Control } from '../protocol/instructions';
import { GP } from '../protocol/parameter-numbers';
import { ignore } from '../async/single-flight';
import { ProgramMemory } from './memory';
import { inProgramTurn, type Turn } from './turn';

export const PROGRAM_STATES = ['stopped', 'running', 'stepping', 'reset'] as const;
const RunFrom = { programCounter: 0, address: 1 } as const;

export interface ProgramStatus {
  readonly state: (typeof PROGRAM_STATES)[number] | 'unknown';
  readonly programCounter: number;
  readonly autostart: boolean;
}

export interface RunOptions extends CallOptions {
  /** An address, or `continue` to go on from where the program stands (0). */
  readonly from?: number | 'continue';
}

export function programStatus(axis: Axis, options: CallOptions = {}): Promise<ProgramStatus> {
  return axis.inOrder(options, () => readStatus(axis, options));
}

async function readStatus(axis: Axis, options: CallOptions): Promise<ProgramStatus> {
  const read = (parameter: number): Promise<number> =>
    axis.module.read(getGlobal(parameter), options);
  return {
    state: PROGRAM_STATES[await read(GP.applicationStatus)] ?? 'unknown',
    programCounter: await read(GP.programCounter),
    autostart: (await ifPresent(read(GP.autoStart))) === 1,
  };
}

export function runProgram(axis: Axis, options: RunOptions = {}): Promise<void> {
  return inProgramTurn(axis, options, (turn) => startProgram(axis, turn, options));
}

/** For a caller whose turn it is. */
export async function startProgram(axis: Axis, turn: Turn, options: RunOptions): Promise<void> {
  const { from = 0 } = options;
  await axis.ready();
  const { module } = axis;
  requireWhole(module);
  if (from !== 'continue') {
    const last = new ProgramMemory(module, options.owner).size - 1;
    if (!Number.isInteger(from) || from < 0 || from > last) {
      throw new TmclError(
        'TMCL_OUT_OF_RANGE',
        `A program starts at an address from 0 to ${last}, not ${from}.`,
      );
    }
    turn.refuseIfStopped();
    for (const { interlock } of axis.motors.all) interlock.require();
    if (!module.station.isAscii) await module.request(command(Control.resetProgram), options);
  }
  const run =
    from === 'continue'
      ? command(Control.runProgram, RunFrom.programCounter)
      : command(Control.runProgram, RunFrom.address, 0, from);
  try {
    await sendCommand(axis, run, { ...options, ticket: turn.ticket });
  } catch (error) {
    // Starting it again could repeat its first moves, so a lost reply is settled by asking.
    if (
      !hasCode(error, 'TMCL_OUTCOME_UNKNOWN') ||
      (await programStatus(axis, options)).state !== 'running'
    )
      throw error;
  }
}

export function stepProgram(axis: Axis, options: CallOptions = {}): Promise<void> {
  return inProgramTurn(axis, options, async (turn) => {
    requireWhole(axis.module);
    await sendCommand(axis, command(Control.stepProgram), { ...options, ticket: turn.ticket });
  });
}

/** The motors too: stopping a program does not stop what it has set going. */
export async function stopProgram(axis: Axis): Promise<void> {
  await stopAxes(axis, [], { stopProgram: true });
}

export function resetProgram(axis: Axis, options: CallOptions = {}): Promise<void> {
  const stopped = stopProgram(axis);
  stopped.catch(ignore); // It is awaited when the turn comes.
  return inProgramTurn(axis, options, async () => {
    await stopped;
    await axis.module.request(command(Control.resetProgram), options);
  });
}

export function uploadProgram(
  axis: Axis,
  options: CallOptions & { onProgress?: (count: number) => void } = {},
): Promise<Command[]> {
  return inProgramTurn(axis, options, async () => {
    const memory = new ProgramMemory(axis.module, options.owner);
    await memory.requireReadable();
    return memory.readAll(options.onProgress);
  });
}

function requireWhole(module: Module): void {
  if (!module.memory.holdsHalfProgram) return;
  throw new TmclError(
    'TMCL_VERIFY',
    `${module.where} holds half a program, since its last download did not finish. Download it again.`,
  );
}
