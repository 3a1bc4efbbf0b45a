import { TmclError } from '../errors';
import { Lifetime } from '../async/lifetime';
import type { Axis } from '../axis/axis';
import type { Module } from '../module/module';
import { getGlobal, setGlobal } from '../module/reads';
import type { CallOptions } from '../jobs/axis-parts';
import { stillMoving } from '../motor/faults';
import { type Command, command } from '../protocol/command';
import { Control, Op } from '../protocol/instructions';
import { AP, GP } from '../protocol/parameter-numbers';
import { ignore } from '../async/single-flight';
import { programStatus, startProgram, stopProgram } from './control';
import { ProgramMemory } from './memory';
import { type ProgramInput, toProgram } from './program-input';
import { inProgramTurn, type Turn } from './turn';

export interface Progress {
  readonly phase: 'writing' | 'verifying';
  readonly done: number;
  readonly total: number;
}

export interface DownloadOptions extends CallOptions, Omit<ProgramInput, 'content'> {
  /** Start it afterwards, unless that very program is running already (false). */
  readonly run?: boolean;
  /** Whether the module starts it at power-up. Default: as it was. */
  readonly autostart?: boolean;
  onProgress?(progress: Progress): void;
}

export interface DownloadResult {
  readonly instructions: number;
  /** The module held that program already. */
  readonly skipped: boolean;
  readonly running: boolean;
}

/** @param content Source as text or bytes, or the vendor IDE's binary file. */
export function downloadProgram(
  axis: Axis,
  content: unknown,
  options: DownloadOptions = {},
): Promise<DownloadResult> {
  return inProgramTurn(axis, options, (turn) => download(axis, turn, content, options));
}

async function download(
  axis: Axis,
  turn: Turn,
  content: unknown,
  options: DownloadOptions,
): Promise<DownloadResult> {
  const { owner } = options;
  const { module } = axis;
  const program = await toProgram(axis, { ...options, content });
  const memory = new ProgramMemory(module, owner);
  await memory.requireReadable();
  const skipped = (await memory.findDifference(program)) === undefined;
  if (skipped) await acceptProgram(module, options);
  else {
    await memory.requireWritable();
    await axis.inTurn({ owner }, () => {
      turn.refuseIfStopped();
      return replaceProgram(axis, program, options);
    });
  }

  const wasRunning = skipped && (await programStatus(axis, { owner })).state === 'running';
  if (options.run && !wasRunning) await startProgram(axis, turn, { owner });
  return { instructions: program.length, skipped, running: wasRunning || options.run === true };
}

/** In download mode the module stores every command, so it is held from all others meanwhile. */
async function replaceProgram(
  axis: Axis,
  program: Command[],
  options: DownloadOptions,
): Promise<void> {
  const { module } = axis;
  if (axis.motors.all.some(({ hasWork }) => hasWork)) throw stillMoving(module.where, 'a download');
  const hold = new Lifetime();
  module.station.hold(hold);
  const subscriptions = [
    ...[axis.life, options.owner].map((lifetime) => lifetime?.onEnd((reason) => hold.end(reason))),
    module.contactLost.on((error) => hold.end(error)),
  ];
  try {
    await quieten(axis, hold);
    // Half a program must never start by itself.
    if (await hasAutostart(module, hold)) {
      module.memory.isAutostartOwed = true;
      await module.request(setGlobal(GP.autoStart, 0), { owner: hold });
    }
    module.memory.holdsHalfProgram = true;
    await writeAndVerify(axis, program, hold, options);
    // Or a step would go on from where the old program stood.
    await module.request(command(Control.resetProgram), { owner: hold });
    await acceptProgram(module, { ...options, owner: hold });
  } finally {
    for (const unsubscribe of subscriptions) unsubscribe?.();
    hold.end();
  }
}

/** The memory is known to be whole, so the autostart that a download turned off can come back. */
async function acceptProgram(module: Module, options: DownloadOptions): Promise<void> {
  const { owner, autostart = module.memory.isAutostartOwed || undefined } = options;
  module.memory.holdsHalfProgram = false;
  if (autostart !== undefined && autostart !== (await hasAutostart(module, owner))) {
    await module.request(setGlobal(GP.autoStart, Number(autostart)), { owner });
  }
  module.memory.isAutostartOwed = false;
}

async function hasAutostart(module: Module, owner: Lifetime | undefined): Promise<boolean> {
  return (await module.read(getGlobal(GP.autoStart), { owner })) === 1;
}

async function quieten(axis: Axis, owner: Lifetime): Promise<void> {
  const { module } = axis;
  const isMoving = async (): Promise<boolean> => {
    for (let motor = 0; motor < (module.model.motors ?? 1); motor++) {
      if ((await module.read(command(Op.GAP, AP.actualVelocity, motor), { owner })) !== 0)
        return true;
    }
    return false;
  };
  if (await isMoving()) throw stillMoving(module.where, 'a download');
  await module.request(command(Control.stopProgram), { owner });
  if (!(await isMoving())) return;
  // The program set a motor going just before it was stopped, and will not stop it now.
  await stopProgram(axis);
  throw stillMoving(module.where, 'a download');
}

async function writeAndVerify(
  axis: Axis,
  program: Command[],
  hold: Lifetime,
  options: DownloadOptions,
): Promise<void> {
  const { module } = axis;
  const memory = new ProgramMemory(module, hold);
  const progress = (phase: Progress['phase']) => (done: number) =>
    options.onProgress?.({ phase, done, total: program.length });
  if (!(await memory.write(program, progress('writing')))) {
    await stopProgram(axis).catch(ignore); // The bus keeps a stop that it could not deliver.
    const text = `${module.where} left download mode and executed an instruction, as it would after a restart. It has been stopped. Download again.`;
    throw new TmclError('TMCL_MODULE_RESTARTED', text);
  }
  const difference = await memory.findDifference(program, progress('verifying'));
  if (difference) {
    throw new TmclError(
      'TMCL_VERIFY',
      `${module.where} did not store the program: ${difference}. Its autostart is off. Download again.`,
    );
  }
}
