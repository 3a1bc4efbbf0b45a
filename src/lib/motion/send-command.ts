import { hasCode, isOutage, TmclError } from '../errors';
import type { Command, Reply } from '../protocol/command';
import { Control, Op, RESET_KEY, SearchType } from '../protocol/instructions';
import { formatCommand } from '../protocol/mnemonic';
import { Status } from '../protocol/status';
import {
  belongsToBootLoader,
  mayGoUnanswered,
  startsMotion,
  startsProgram,
} from '../protocol/traits';
import type { Axis, MotionOptions } from './axis';
import { refuseHazard } from './hazards';
import type { Module } from './module';

export interface CommandOptions extends MotionOptions {
  /** Needed for what can cut the link, erase something or double the coil current. */
  readonly allowHazardous?: boolean;
}

/** `status` is undefined for a reset that went unanswered, as it may. */
export type CommandResult = Pick<Reply, 'value' | 'text' | 'stored'> & {
  readonly status: number | undefined;
};

/** They would leave the module deaf to everything else, a stop included. */
const NOT_BY_HAND = new Map<number, string>([
  [Control.enterDownload, 'Use the program node to download.'],
  [Control.enterAscii, "Set the bus's protocol to ascii instead."],
]);

/** Sends a command as written, while the promises about stops and motions hold for it too. */
export async function sendCommand(
  axis: Axis,
  command: Command,
  options: CommandOptions = {},
): Promise<CommandResult> {
  refuseNeverByHand(command);
  const { module, siblings } = axis;
  const named = [axis, ...siblings].find(({ config }) => config.motor === command.motor);
  if (isStop(command)) return sendStop(module, named, command);

  const { stopCount = axis.stopCount } = options;
  return module.commandOrder.inTurn(command, async (wasStopped) => {
    const refuseIfStopped = (): void => {
      axis.life.throwIfEnded();
      if (wasStopped() || stopCount !== axis.stopCount) throw cancelled(axis, command, 'stopped');
    };
    if (named && startsMotion(command)) {
      refuseIfStopped();
      const outcome = await named.sendMotion(command, { owner: options.owner });
      if (outcome.kind === 'interrupted') throw cancelled(axis, command, outcome.reason);
      return { value: outcome.value, status: Status.ok };
    }
    if (startsMotion(command) || startsProgram(command)) {
      await prepareToMove(axis);
      refuseIfStopped();
      if (startsMotion(command)) axis.motor.adoptStray(command);
      // Now and not with the reply, or a stop in between would leave the program out.
      else module.programMayRun = true;
    } else {
      await readyIfPossible(axis);
    }
    if (!options.allowHazardous) refuseHazard(command, module.model);
    return mayGoUnanswered(command)
      ? reset(axis, command, options)
      : module.request(command, options);
  });
}

function isStop({ opcode, type }: Command): boolean {
  const endsSearch = opcode === Op.RFS && type === SearchType.stop;
  return endsSearch || opcode === Op.MST || opcode === Control.stopProgram;
}

function sendStop(module: Module, named: Axis | undefined, stop: Command): Promise<Reply> {
  module.commandOrder.noteStop(stop);
  if (!named || stop.opcode === Control.stopProgram) {
    return module.station.request(stop, { priority: 'stop' });
  }
  if (stop.opcode === Op.RFS) named.motor.drive.brake.noteSearch(true);
  return named.motor.stop().delivered;
}

/** A raw command may be just what is needed to mend a module that the axis cannot set up. */
export async function readyIfPossible(axis: Axis): Promise<void> {
  try {
    await axis.ready();
  } catch (error) {
    if (isOutage(error) || !axis.module.isReady) throw error;
  }
  // A motion reports its end before the settings that it had borrowed are back.
  const { motor } = axis;
  if (motor.drive.settings.hasLoans && !motor.hasWork) await motor.idle();
}

async function prepareToMove(axis: Axis): Promise<void> {
  const { module } = axis;
  await axis.ready();
  const { restarts } = module;
  await module.checkRestart();
  if (module.restarts !== restarts) throw module.restartError();
}

async function reset(
  { module }: Axis,
  command: Command,
  options: CommandOptions,
): Promise<CommandResult> {
  const result = await module.request(command, options).catch((error: unknown) => {
    if (!hasCode(error, 'TMCL_OUTCOME_UNKNOWN')) throw error;
    return { value: command.value, status: undefined };
  });
  if (command.value === RESET_KEY) module.assumeRestart(true);
  return result;
}

function refuseNeverByHand(command: Command): void {
  const advice = belongsToBootLoader(command)
    ? 'It belongs to the boot loader.'
    : NOT_BY_HAND.get(command.opcode);
  if (!advice) return;
  const text = `Command ${command.opcode} is never sent by hand. ${advice}`;
  throw new TmclError('TMCL_UNSUPPORTED', text);
}

function cancelled({ module }: Axis, command: Command, reason: string): TmclError {
  return new TmclError(
    'TMCL_CANCELLED',
    `${module.where}: ${formatCommand(command)} was ${reason} before it was confirmed.`,
  );
}
