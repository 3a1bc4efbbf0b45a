import { hasCode, TmclError } from '../errors';
import type { CallOptions } from '../jobs/axis-parts';
import { planFollower, planRaw, stateOfRaw } from '../jobs/raw';
import { motorsNamedBy } from '../models/model';
import { refuseHazard } from '../module/hazards';
import { takeTicket } from '../module/sequencer';
import type { Plan } from '../motor/motion';
import type { Motor } from '../motor/motor';
import type { Command, Reply } from '../protocol/command';
import { Control, Op, RESET_KEY } from '../protocol/instructions';
import { formatCommand } from '../protocol/mnemonic';
import { Status } from '../protocol/status';
import {
  belongsToBootLoader,
  effectOf,
  isStop,
  mayGoUnanswered,
  startsMotion,
  startsProgram,
} from '../protocol/traits';
import type { Axis } from './axis';

export interface CommandOptions extends CallOptions {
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
  const { module } = axis;
  const call = { ...options, ticket: options.ticket ?? takeTicket() };
  if (isStop(command)) return sendStop(axis, command);
  if (effectOf(command) === 'read') return axis.inOrder(call, () => module.request(command, call));
  return axis.inTurn(call, () => {
    if (!options.allowHazardous) refuseHazard(command, module.model);
    if (startsMotion(command)) return sendMotion(axis, command, call);
    if (startsProgram(command)) return startProgram(axis, command, call);
    return mayGoUnanswered(command) ? reset(axis, command, call) : module.request(command, call);
  });
}

/**
 * For a caller that has the module's turn.
 * @param isHeldToAxis The axis's top speed applies.
 */
export async function sendMotion(
  axis: Axis,
  command: Command,
  call: CallOptions,
  isHeldToAxis = false,
): Promise<CommandResult> {
  const { module, motors } = axis;
  const [first = 0, ...others] = motorsNamedBy(module.model, command);
  // The module's own refusal says it best.
  if (Math.max(first, ...others) >= (module.model.motors ?? Infinity))
    return module.request(command, call);
  const run = async (motor: Motor, plan: Plan): Promise<number> => {
    for (const sibling of axis.siblings)
      if (sibling.motor === motor) await sibling.readiness.prepare();
    const outcome = await axis.run(
      call,
      { state: stateOfRaw(command, motor), style: 'verbatim', plan: () => plan },
      motor,
    );
    if (outcome.outcome === 'interrupted') throw cancelled(axis, command, outcome.reason);
    return outcome.value;
  };
  // One frame can start several motors. It may start none that is disabled or has been stopped since.
  for (const number of [first, ...others])
    requireLeave(axis, [motors.of(number)], command, call, 'motor');
  const motor = motors.of(first);
  const softLimit = axis.siblings.find((it) => it.motor === motor)?.limits.end;
  const fastest = isHeldToAxis ? axis.speeds.fastest : undefined;
  const value = await run(motor, planRaw(motor, command, softLimit, fastest));
  for (const number of others)
    await run(motors.of(number), planFollower(motors.of(number), command));
  return { value, status: Status.ok };
}

/** A program can move any motor, so every stop on the module overtakes it, and every disable. */
async function startProgram(axis: Axis, command: Command, call: CallOptions): Promise<Reply> {
  const { module, motors } = axis;
  module.station.requireCarried(command);
  await axis.readiness.prepare();
  const { restarts } = module;
  for (const { upkeep, interlock } of motors.all) {
    // The write that switches the coils on may have got through unconfirmed.
    if (interlock.isReleased) await upkeep.load();
    await upkeep.returnToBase();
  }
  requireLeave(axis, motors.all, command, call, 'module');
  await module.expectProgram();
  if (module.restarts !== restarts) throw module.restartError();
  requireLeave(axis, motors.all, command, call, 'module');
  module.noteProgram(true);
  return module.request(command, call);
}

function requireLeave(
  axis: Axis,
  motors: Motor[],
  command: Command,
  { ticket = Infinity }: CallOptions,
  stopsOf: 'motor' | 'module',
): void {
  axis.life.throwIfEnded();
  for (const motor of motors) {
    const { stoppedAt } = stopsOf === 'motor' ? motor.memory : axis.module.memory;
    if (ticket < stoppedAt) throw cancelled(axis, command, 'stopped');
    motor.interlock.requireSince(ticket);
  }
}

function sendStop({ module, motors }: Axis, stop: Command): Promise<Reply> {
  if (stop.opcode === Control.stopProgram) return module.stopProgram();
  const motor = motors.of(stop.motor);
  if (motor.axes === 0 && !motor.isBusy) {
    motor.overtake();
    return module.station.request(stop, { priority: 'stop' });
  }
  if (stop.opcode === Op.RFS) motor.memory.searchMayRun = true;
  return motor.stop().delivered;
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
  throw new TmclError(
    'TMCL_UNSUPPORTED',
    `Command ${command.opcode} is never sent by hand. ${advice}`,
  );
}

function cancelled({ module }: Axis, command: Command, reason: string): TmclError {
  return new TmclError(
    'TMCL_CANCELLED',
    `${module.where}: ${formatCommand(command)} was ${reason} before it was confirmed.`,
  );
}
