import { hasCode, isOutage, TmclError } from '../errors';
import type { Command, Reply } from '../protocol/command';
import { formatCommand } from '../protocol/mnemonic';
import { describeStatus, Status } from '../protocol/status';
import type { Failure } from './exchange';
import { QUEUE_LIMIT } from './queue';

export function rejected(where: string, command: Command, status: number): TmclError {
  const text = `${where} refused ${formatCommand(command)}: ${describeStatus(status)} (status ${status}).`;
  return new TmclError('TMCL_REJECTED', text, { cause: { status } });
}

/** The module's status, if the error is its refusal of a command. */
export function rejectionStatus(error: unknown): Reply['status'] | undefined {
  if (!hasCode(error, 'TMCL_REJECTED')) return undefined;
  return (error.cause as { status?: number } | undefined)?.status;
}

/** The line lost or damaged the frames, so another try may succeed. */
export function wasLost(error: unknown): boolean {
  return hasCode(error, 'TMCL_TIMEOUT') || rejectionStatus(error) === Status.badChecksum;
}

/** The module has neither taken the request nor refused it. */
export function wentUnanswered(error: unknown): boolean {
  return isOutage(error) || wasLost(error);
}

export function silent(where: string, timeoutMs: number, answeredAs?: number): TmclError {
  if (answeredAs !== undefined) return wrongAddress(where, answeredAs);
  return new TmclError(
    'TMCL_TIMEOUT',
    `${where} does not answer within ${timeoutMs} ms. Check its power, wiring, address and bit rate.`,
  );
}

function wrongAddress(where: string, answeredAs: number): TmclError {
  return new TmclError(
    'TMCL_INVALID_CONFIG',
    `${where} answers as address ${answeredAs}, as a module on USB does whatever address it is asked under. Set the axis's address to ${answeredAs}.`,
    { cause: { answeredAs } },
  );
}

export function outcomeUnknown(where: string, command: Command): TmclError {
  return new TmclError(
    'TMCL_OUTCOME_UNKNOWN',
    `${where} did not confirm ${formatCommand(command)}. It may have been executed, so it was not sent again. Check the module's state before you repeat it.`,
  );
}

export function overtaken(where: string, stop: Command): TmclError {
  return new TmclError('TMCL_CANCELLED', `${where}: cancelled by ${formatCommand(stop)}.`);
}

export function queueFull(link: string): TmclError {
  const text = `${QUEUE_LIMIT} requests are waiting on ${link}. Send fewer, or use a faster link.`;
  return new TmclError('TMCL_QUEUE_FULL', text);
}

export function linkStuck(link: string): TmclError {
  const text = `${link} takes no more frames, since no module acknowledges them. Check power, bit rate and termination.`;
  return new TmclError('TMCL_NOT_CONNECTED', text);
}

export function alreadyHeld(where: string): TmclError {
  return new TmclError('TMCL_QUEUE_FULL', `${where} is busy with another download.`);
}

export function failed(failure: Failure, where: string, command: Command, silence: Error): Error {
  if (failure === 'outcomeUnknown') return outcomeUnknown(where, command);
  return failure === 'damaged' ? rejected(where, command, Status.badChecksum) : silence;
}
