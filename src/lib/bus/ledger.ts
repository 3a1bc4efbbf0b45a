import { type Command, commandKey, type Reply, sameCommand } from '../protocol/command';
import type { Effect } from '../protocol/instructions';
import { ALL_FENCES, ASCII_FENCES, CONTROL_FENCES, type FenceStep, VERSION_FENCE } from './fence';

interface Answer {
  readonly command: Command;
  readonly effect: Effect;
  readonly reply: Reply;
  readonly atMs: number;
  /** It repeated the answer before it, so it may be a duplicate with the real one still to come. */
  readonly unproven: boolean;
}

/**
 * What may still arrive from one module. A reply names only its opcode, so a late or duplicated one
 * fits any later request with that opcode; the ledger says when that could happen. Pure.
 */
export class Ledger {
  /** Opcodes of unanswered frames, with the serial numbers of the first and last such frame. */
  private readonly unanswered = new Map<number, { first: number; last: number }>();
  private readonly lastValues = new Map<number, number>();
  private framesSent = 0;
  private previous: Answer | undefined;
  private troubled = false;
  private endsOn: keyof typeof ASCII_FENCES = 'address';

  /** @param duplicateWindowMs How long after a reply its duplicate is reckoned with. */
  constructor(
    readonly ascii: boolean,
    private readonly duplicateWindowMs: number,
  ) {}

  /** Nothing but the frame in flight can be answered. */
  get isClean(): boolean {
    return !this.troubled && this.unanswered.size <= 1;
  }

  /** Whether the reply is of the kind that this command gets, from the host that the last had. */
  fits(command: Command, reply: Reply): boolean {
    if (!this.troubled && this.previous && reply.host !== this.previous.reply.host) return false;
    return this.ascii || reply.opcode === command.opcode;
  }

  mayStillAnswer(reply: Reply): boolean {
    const tag = reply.opcode ?? 0;
    return this.unanswered.has(tag) || (!!this.previous && this.tag(this.previous.command) === tag);
  }

  needsFence(command: Command, effect: Effect, nowMs: number): boolean {
    return (
      this.troubled ||
      this.unanswered.has(this.tag(command)) ||
      this.expectsLookalike(command, effect, nowMs)
    );
  }

  /** A fence whose reply would settle every earlier frame with the opcode of `command`. */
  fenceFor(command: Command, downloading: boolean): readonly FenceStep[] {
    if (this.ascii) return this.asciiFenceFor(command);
    const mustFollow = this.unanswered.get(command.opcode)?.last ?? 0;
    const usable = (downloading ? CONTROL_FENCES : ALL_FENCES).filter(
      ({ command: { opcode } }) =>
        opcode !== command.opcode && (this.unanswered.get(opcode)?.first ?? Infinity) > mustFollow,
    );
    const step = usable.find((fence) => fence.command.opcode !== this.previous?.command.opcode);
    const chosen = step ?? usable[0];
    if (chosen) return [chosen];
    // Every kind of fence has gone unanswered in turn: those frames are long lost.
    this.unanswered.clear();
    return [VERSION_FENCE];
  }

  /** Whether the reply could be a duplicate of the answer to a different request. */
  looksDuplicated(command: Command, reply: Reply, sentAtMs: number): boolean {
    const previous = this.recentLike(command, sentAtMs);
    return (
      !!previous && !sameCommand(previous.command, command) && sameReply(previous.reply, reply)
    );
  }

  sent(command: Command): void {
    const serial = ++this.framesSent;
    const tag = this.tag(command);
    this.unanswered.set(tag, { first: this.unanswered.get(tag)?.first ?? serial, last: serial });
  }

  /** A reply is overdue, damaged or in doubt. */
  trouble(): void {
    this.troubled = true;
  }

  answered(command: Command, effect: Effect, reply: Reply, sentAtMs: number, nowMs: number): void {
    const previous = this.recentLike(command, sentAtMs);
    const unproven = !!previous && (previous.unproven || sameReply(previous.reply, reply));
    this.previous = { command, effect, reply, atMs: nowMs, unproven };
    if (effect === 'read') this.lastValues.set(commandKey(command), reply.value);
    // A stop goes out without a fence, so its reply proves nothing about the frames before it.
    if (!this.troubled) this.settle(command);
  }

  fenced({ command }: FenceStep, reply: Reply, nowMs: number): void {
    this.previous = { command, effect: 'read', reply, atMs: nowMs, unproven: false };
    this.troubled = false;
    if (this.ascii) this.unanswered.clear();
    else this.settle(command);
  }

  /** Ends on a value that the command is not likely to be answered with, and never twice running. */
  private asciiFenceFor({ value }: Command): readonly FenceStep[] {
    const last = this.previous?.reply;
    if (value === last?.host) this.endsOn = 'address';
    else if (value === last?.address) this.endsOn = 'host';
    else this.endsOn = this.endsOn === 'host' ? 'address' : 'host';
    return ASCII_FENCES[this.endsOn];
  }

  /** The reply may belong to the first frame with its opcode; all before that one are done with. */
  private settle(command: Command): void {
    const own = this.unanswered.get(this.tag(command));
    if (!own || own.first === own.last) return this.unanswered.clear();
    for (const [tag, { last }] of this.unanswered) {
      if (last < own.first) this.unanswered.delete(tag);
    }
  }

  /** A reply that equals the last one has to be asked for again, so a fence first is cheaper. */
  private expectsLookalike(command: Command, effect: Effect, nowMs: number): boolean {
    const previous = this.recentLike(command, nowMs);
    if (!previous) return false;
    if (effect === 'once') return true;
    if (sameCommand(previous.command, command)) return false;
    const { value } = previous.reply;
    if (previous.unproven) return true;
    if (effect === 'read') return this.lastValues.get(commandKey(command)) === value;
    // Firmware answers a write either with the value written or always with the same one.
    const echoes = previous.effect === 'read' || value === previous.command.value;
    return !echoes || command.value === value;
  }

  /** Goes by the time of sending: after a stall of the event loop, a reply is read long after it came. */
  private recentLike(command: Command, sentAtMs: number): Answer | undefined {
    const { previous } = this;
    if (!previous || sentAtMs - previous.atMs > this.duplicateWindowMs) return undefined;
    return this.tag(previous.command) === this.tag(command) ? previous : undefined;
  }

  private tag(command: Command): number {
    return this.ascii ? 0 : command.opcode;
  }
}

function sameReply(a: Reply, b: Reply): boolean {
  if (a.stored && b.stored) return sameCommand(a.stored, b.stored);
  return a.status === b.status && a.value === b.value && a.text === b.text;
}
