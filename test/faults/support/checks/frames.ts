import { command, sameCommand } from '../../../../src/lib/protocol/command';
import { Op, SearchType } from '../../../../src/lib/protocol/instructions';
import { formatCommand } from '../../../../src/lib/protocol/mnemonic';
import { AP, Bank, GP } from '../../../../src/lib/protocol/parameter-numbers';
import { LONGEST_TRANSIT_MS } from '../machine/line-time';

const TIMEOUT_MS = 100;
/** A look for a restart that is younger than this when a call comes may serve that call. */
const FRESH_LOOK_MS = 20;
const TICK_TIMER = command(Op.GGP, GP.tickTimer);
const { MVP, ROR, ROL, RFS } = Op;

export const isMotion = ({ opcode, type }) =>
  opcode === MVP ||
  opcode === ROR ||
  opcode === ROL ||
  (opcode === RFS && type === SearchType.start);

/**
 * Promises 3, 4 and 6: a motion frame needs a call that `explains` it and may still send it. Two
 * calls can ask for the same frame, so a frame is blamed only if none of them may.
 */
export class Frames {
  /** The calls that may have sent each frame. */
  senders = new Map();
  /** The earliest call that the last move or rotation can have come from. */
  latestNumber = 0;

  constructor(rig) {
    this.rig = rig;
  }

  sent(frame) {
    const { rig } = this;
    const fits = (call) => call.explains(frame);
    const calls = rig.motions.filter((call) => !this.objection(call, frame) && fits(call));
    if (calls.length === 0) {
      const call = rig.motions.findLast(fits);
      const [promise, why] = call ? this.objection(call, frame) : [6, 'though nobody asked for it'];
      const waiting = rig.motions.findLast((it) => !it.hasEnded && it.frames.length === 0);
      const or = waiting ? `, or is wrong for the ${waiting.kind} that waits` : '';
      return rig.broken(promise, `${formatCommand(frame)} was sent ${why}${or}`);
    }
    for (const call of calls) {
      call.frames.push(frame);
      if (calls.length === 1) call.ownFrame = frame;
    }
    if (calls.every(({ kind }) => kind !== 'reference')) this.latestNumber = calls[0].number;
    this.senders.set(formatCommand(frame), calls);
  }

  objection(call, frame) {
    if (call.stopped) return [3, 'after a stop'];
    if (call.bar) return [9, `though the axis was ${call.bar}`];
    if (this.rig.checks.controls.isHeld(call)) return [9, 'in a pause'];
    if (call.isExpired) return [4, 'after its keepAlive had run out'];
    if (call.until && this.rig.history.onSinceMs('input') <= call.atMs && call.frames.length === 0)
      return [9, 'though its input was on already'];
    if (call.hasEnded && !this.mayFollowUp(call, frame)) return [4, 'after its call had ended'];
    if (!call.hasEnded && call.losses !== this.rig.world.line.losses) return [4, 'after an outage'];
    if (call.kind !== 'reference' && call.number < this.latestNumber)
      return [4, 'after a later motion'];
    return undefined;
  }

  /** A motion that nobody waits for goes on after its call, and may need a frame more. */
  mayFollowUp(call, frame) {
    const { history, options } = this.rig;
    const goesOn = call.ending === 'started' || (call.kind === 'rotate' && call.ending === 'done');
    const outlives = call.ending === 'TMCL_CANCELLED' && !options.stopOnClose && call.ranAtMs;
    if (!(goesOn || outlives) || call.number < this.latestNumber || call.hasArrived) return false;
    if (call.kind !== 'raw' && history.since(call.atMs, 'paused', 'override')) return true;
    if (call.kind === 'move' && options.backlash && call.frames.length > 0) return true;
    // It may have to brake on the old ramp, and start again on the new one.
    const hasNewRamp = this.rig.history.isOn('rampWrite') && !this.rig.order.hasArrived;
    return this.isCorrection(call, frame) || (hasNewRamp && sameCommand(frame, call.frames.at(-1)));
  }

  /** It goes to the move's target again, from a counter that has been set by the encoder. */
  isCorrection(call, frame) {
    const { options, shaft } = this.rig;
    if (!options.corrections || call.kind !== 'move' || shaft.totalSlip === 0) return false;
    return call.ranAtMs !== undefined && call.frames.some((it) => sameCommand(it, frame));
  }

  /** Gives the calls that may have sent it. */
  ran(frame) {
    const { rig } = this;
    const calls = this.senders.get(formatCommand(frame)) ?? [];
    const objections = calls.map((call) => this.objectionToRun(call));
    if (calls.length === 0) rig.broken(6, `${formatCommand(frame)} ran though it was never sent`);
    else if (objections.every(Boolean))
      rig.broken(4, `${formatCommand(frame)} ran ${objections[0]}`);
    for (const call of calls) {
      call.ranAtMs = rig.clock.nowMs();
      call.firstRanAtMs ??= call.ranAtMs;
      if (calls.length === 1) call.hasSurelyRun = true;
    }
    return calls;
  }

  objectionToRun(call) {
    const { board, hasSettings } = this.rig;
    if (call.hasSurelyRun && call.isOnce) return 'twice';
    const cutAtMs = board.cuts.at(-1)?.atMs;
    if (cutAtMs !== undefined && !this.wasInSight(call, cutAtMs)) return undefined;
    if (call.hasSurelyRun && call.ranAtMs <= cutAtMs) return 'again after a restart';
    return hasSettings ? undefined : 'without the start-up settings';
  }

  /** No host can see a restart that comes between its last look and its command. */
  wasInSight(call, cutAtMs) {
    const { clock, lineTime } = this.rig;
    const nowMs = clock.nowMs();
    // A repeat for a doubtful reply follows without a time-out, and so without another look.
    const isNewTry = call.hasSurelyRun && nowMs - call.ranAtMs >= TIMEOUT_MS;
    // The age of a look counts from its reply, which takes part of an exchange to arrive.
    const sinceMs = isNewTry ? call.ranAtMs : call.atMs - FRESH_LOOK_MS - lineTime.exchangeMs;
    const serves = (it) =>
      it.atMs >= sinceMs || (it.mayBeRepeated && nowMs - it.atMs < LONGEST_TRANSIT_MS);
    return ![...this.looks(), ...this.arrivals()].some((it) => it.atMs <= cutAtMs && serves(it));
  }

  /** A restart zeroes the counter, so a reading of any other target of ours rules it out as well. */
  arrivals() {
    const { board, motor, motions } = this.rig;
    const ended = motions.filter(({ hasEnded }) => hasEnded);
    const targets = ended.flatMap(({ frames }) => frames.map(({ value }) => value));
    const read = board.witness.answersTo(command(Op.GAP, AP.actualPosition, motor));
    return read.filter(({ value }) => value !== 0 && targets.includes(value));
  }

  /** Without a tick timer, any reading of a user variable or an interrupt setting may be the mark. */
  looks() {
    const { quirks, witness } = this.rig.board;
    if (!quirks.includes('noTickTimer')) return witness.answersTo(TICK_TIMER);
    const isMark = ({ opcode, motor }) => opcode === Op.GGP && motor !== Bank.settings;
    return [...witness.answers.values()].filter(([{ request }]) => isMark(request)).flat();
  }
}
