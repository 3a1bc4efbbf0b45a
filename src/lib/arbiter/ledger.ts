import { type Command, commandKey, type Reply, sameCommand } from '../protocol/command';
import type { Effect } from '../protocol/instructions';
import { replyLayout } from '../protocol/traits';
import type { Link } from '../transport/link';
import {
  ADDRESS_STEP,
  ALL_FENCES,
  CONTROL_FENCES,
  type FenceStep,
  HOST_STEP,
  VERSION,
} from './fence';
import { RollCall } from './roll-call';

interface Answer {
  readonly command: Command;
  readonly effect: Effect;
  readonly reply: Reply;
  readonly atMs: number;
  /** It repeated the answer before it, so it may be a duplicate with the real one still to come. */
  readonly unproven: boolean;
}

/** The frames with one opcode that have had no reply. */
interface Unanswered {
  /** Serial numbers. */
  readonly first: number;
  readonly last: number;
  /** The reply to one of them names no module. */
  readonly addressless: boolean;
}

/**
 * What may still arrive from one module. A reply names only its opcode, so a late or duplicated one
 * fits any later request with that opcode; the ledger says when that could happen. Pure.
 */
export class Ledger {
  readonly ascii: boolean;
  /** Only on CAN: on a serial line, modules with one address talk over each other. */
  readonly rollCall: RollCall | undefined;
  private readonly unanswered = new Map<number, Unanswered>();
  private readonly lastValues = new Map<number, number>();
  /** The last reading, and whether it equalled the one before it. Fences do not count. */
  private lastRead: { tag: number; value: number; isRepeat: boolean } | undefined;
  private framesSent = 0;
  private previous: Answer | undefined;
  private troubled = false;
  private hasMet = false;
  /** The last step that was sent of an ASCII fence that has not been passed. */
  private openAsciiStep: FenceStep | undefined;

  /** @param duplicateWindowMs How long after a reply its duplicate is reckoned with. */
  constructor(
    framing: Link['framing'],
    private readonly duplicateWindowMs: number,
  ) {
    this.ascii = framing === 'ascii';
    this.rollCall = framing === 'can' ? new RollCall() : undefined;
  }

  /** Nothing but the frame in flight can be answered. */
  get isClean(): boolean {
    return !this.troubled && this.unanswered.size <= 1;
  }

  /** Whether the reply is of the kind that this command gets, from the host that the last had. */
  fits(command: Command, reply: Reply): boolean {
    if (!this.troubled && this.previous && reply.host !== this.previous.reply.host) return false;
    return this.ascii || reply.opcode === command.opcode;
  }

  /** Whether a frame is still waiting for a reply of this kind. */
  expects(reply: Reply): boolean {
    return this.unanswered.has(reply.opcode ?? 0);
  }

  mayStillAnswer(reply: Pick<Reply, 'opcode'>): boolean {
    const tag = reply.opcode ?? 0;
    return this.unanswered.has(tag) || (!!this.previous && this.tag(this.previous.command) === tag);
  }

  /** Whether a reply that names no module could be a late or duplicated one of this module. */
  mayGiveAddressless(reply: Reply, sentAtMs: number): boolean {
    if ([...this.unanswered.values()].some(({ addressless }) => addressless)) return true;
    const previous = this.recent(sentAtMs)?.reply;
    return !!previous && previous.address === undefined && sameReply(previous, reply);
  }

  needsFence(command: Command, effect: Effect, nowMs: number): boolean {
    if (this.troubled || this.awaits(command) || this.rollCall?.isDue) return true;
    // Asking for the version first makes a second module show itself in a reply that fits no read.
    const isFirstRead = this.rollCall && !this.hasMet && effect === 'read';
    if (isFirstRead && !sameCommand(command, VERSION)) return true;
    return this.expectsLookalike(command, effect, nowMs);
  }

  /** Whether an earlier frame may still get a reply that fits this command. */
  awaits(command: Command): boolean {
    return this.unanswered.has(this.tag(command));
  }

  /**
   * A reply may belong to the first frame of its kind, so it settles only what went before that.
   * Kinds of fence are therefore never mixed: the latest is repeated until it is answered.
   */
  fenceFor(command: Command, downloading: boolean): readonly FenceStep[] {
    if (this.ascii) return this.asciiFenceFor(command);
    const fences = downloading ? CONTROL_FENCES : ALL_FENCES;
    const firstSent = (step: FenceStep): number =>
      this.unanswered.get(step.command.opcode)?.first ?? 0;
    const latest = fences.reduce((a, b) => (firstSent(b) > firstSent(a) ? b : a));
    if (firstSent(latest) > (this.unanswered.get(command.opcode)?.last ?? 0)) return [latest];
    const fresh = fences.filter(
      (step) => !firstSent(step) && step.command.opcode !== command.opcode,
    );
    const unlikePrevious = fresh.find(
      (step) => step.command.opcode !== this.previous?.command.opcode,
    );
    // With none fresh, the latest settles the others and so frees them for the next fence.
    return [unlikePrevious ?? fresh[0] ?? latest];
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
    const earlier = this.unanswered.get(tag);
    const addressless = earlier?.addressless === true || replyLayout(command) !== 'standard';
    this.unanswered.set(tag, { first: earlier?.first ?? serial, last: serial, addressless });
  }

  /** Takes the last frame back, which the link had no room for. */
  notSent(command: Command): void {
    // One among others of its kind stays on the books, which costs a fence at worst.
    const tag = this.tag(command);
    if (this.unanswered.get(tag)?.first === this.framesSent) this.unanswered.delete(tag);
  }

  fenceSent(step: FenceStep): void {
    this.rollCall?.begin(step.command.opcode, this.awaits(step.command));
    this.sent(step.command);
    this.troubled = true;
    if (this.ascii) this.openAsciiStep = step;
  }

  /** A reply is overdue, damaged or in doubt. */
  trouble(): void {
    this.troubled = true;
  }

  /** A reply has come that was not expected, and others may follow it. */
  surplus(reply: Reply, nowMs: number): void {
    this.troubled = true;
    this.rollCall?.noteSurplus(reply.opcode, nowMs);
  }

  /** Other modules may be there when the link is back. */
  linkFailed(): void {
    this.hasMet = false;
  }

  answered(command: Command, effect: Effect, reply: Reply, sentAtMs: number, nowMs: number): void {
    const previous = this.recentLike(command, sentAtMs);
    const unproven = !!previous && (previous.unproven || sameReply(previous.reply, reply));
    this.previous = { command, effect, reply, atMs: nowMs, unproven };
    this.hasMet ||= sameCommand(command, VERSION);
    if (effect === 'read' && !reply.stored) this.noteReading(command, reply.value);
    // A stop goes out without a fence, so its reply proves nothing about the frames before it.
    if (!this.troubled) this.settle(command);
  }

  fenced({ command }: FenceStep, reply: Reply, nowMs: number): void {
    this.previous = { command, effect: 'read', reply, atMs: nowMs, unproven: false };
    this.troubled = false;
    this.hasMet = true;
    this.openAsciiStep = undefined;
    if (this.ascii) this.unanswered.clear();
    else this.settle(command);
  }

  private noteReading(command: Command, value: number): void {
    const tag = this.tag(command);
    this.lastRead = {
      tag,
      value,
      isRepeat: this.lastRead?.tag === tag && this.lastRead.value === value,
    };
    this.lastValues.set(commandKey(command), value);
  }

  private asciiFenceFor({ value }: Command): readonly FenceStep[] {
    const last = this.previous?.reply;
    // It is to end on a value that the reply to the command is not likely to have.
    const endsOnHost =
      value === last?.address || (value !== last?.host && last?.value !== last?.host);
    const first = this.openAsciiStep ?? (endsOnHost ? ADDRESS_STEP : HOST_STEP);
    return [first, first === HOST_STEP ? ADDRESS_STEP : HOST_STEP];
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
    if (effect === 'read') {
      // What was never read is expected to continue a run of equal values.
      const last = this.lastValues.get(commandKey(command));
      return last === undefined ? this.lastRead?.isRepeat === true : last === value;
    }
    // Firmware answers a write either with the value written or always with the same one.
    const echoes = previous.effect === 'read' || value === previous.command.value;
    return !echoes || command.value === value;
  }

  /** Goes by the time of sending: after a stall of the event loop, a reply is read long after it came. */
  private recent(sentAtMs: number): Answer | undefined {
    const { previous } = this;
    return previous && sentAtMs - previous.atMs <= this.duplicateWindowMs ? previous : undefined;
  }

  /** The real reply behind a duplicate can be any time late, so an unproven answer does not age. */
  private recentLike(command: Command, sentAtMs: number): Answer | undefined {
    const previous = this.previous?.unproven ? this.previous : this.recent(sentAtMs);
    return previous && this.tag(previous.command) === this.tag(command) ? previous : undefined;
  }

  private tag(command: Command): number {
    return this.ascii ? 0 : command.opcode;
  }
}

export function sameReply(a: Reply, b: Reply): boolean {
  if (a.stored && b.stored) return sameCommand(a.stored, b.stored);
  return a.status === b.status && a.value === b.value && a.text === b.text;
}
