import { command } from '../../../src/lib/protocol/command';
import { Op } from '../../../src/lib/protocol/instructions';
import { formatCommand } from '../../../src/lib/protocol/mnemonic';

/** A start-up setting of every axis, by which a module that has lost its settings is known. */
export const MARK = { parameter: 7, value: 24 };

const MOTIONS = [Op.MVP, Op.ROR, Op.ROL];
const TIMEOUT_MS = 100;
const TICK_TIMER = 132;
/** The longest that the line holds a frame back, with room for those behind it. */
const LONGEST_TRANSIT_MS = 1500;
const DUPLICATE_WINDOW_MS = 100;

const isMotion = ({ opcode, type }) =>
  MOTIONS.includes(opcode) || (opcode === Op.RFS && type === 0);
const isStop = ({ opcode, type }) => opcode === Op.MST || (opcode === Op.RFS && type === 1);
const keyOf = ({ opcode, type, motor }) => (opcode << 16) | (type << 8) | motor;

/**
 * Stands at one simulated module and holds what it is sent, and what it does, against the calls that
 * were made. It knows nothing of the host's state.
 */
export class Witness {
  /** Calls for motion and for EEPROM writes, in the order in which they were made. */
  calls = [];
  /** Motors for which a stop was asked and has not been sent yet. */
  owedStops = new Set();
  /** Each power cut: its time, and how the motors stood. */
  cuts = [];
  /** What the module really answered, by request. */
  answers = new Map();
  senders = new Map();
  eepromWrites = 0;

  constructor(line, address, module, broken) {
    Object.assign(this, { line, clock: line.clock, module, broken });
    line.sent.on((it) => it.address === address && this.onSent(it.command));
    line.served.on((it) => it.address === address && this.onServed(it));
  }

  /** The values that the module has given in answer to a request since then. */
  answersSince(request, sinceMs) {
    const answers = this.answers.get(keyOf(request)) ?? [];
    const start = answers.findLastIndex(({ atMs }) => atMs < sinceMs) + 1;
    // The one limit: asked the same thing twice running, a duplicate may give the earlier answer.
    const earlier = answers.slice(Math.max(0, start - 2), start).filter((it) => it.mayBeRepeated);
    const recent = earlier.filter(({ atMs }) => sinceMs - atMs < LONGEST_TRANSIT_MS);
    return [...recent, ...answers.slice(start)].map(({ value }) => value);
  }

  noteDuplicate() {
    this.duplicatedAtMs = this.clock.nowMs();
  }

  noteStop(motor) {
    this.owedStops.add(motor);
    for (const call of this.calls) if (call.motor === motor) call.stopped = true;
  }

  noteCut(motors) {
    const states = motors.map((motor) => this.module.state(motor));
    this.cuts.push({ atMs: this.clock.nowMs(), states });
  }

  /** Now, or at a power cut that the host cannot have seen yet. */
  standsAt(motor, position, sinceMs) {
    const unseen = this.cuts.filter(({ atMs }) => atMs >= sinceMs);
    const states = [this.module.state(motor), ...unseen.map((cut) => cut.states[motor])];
    return states.some((state) => !state.moving && state.position === position);
  }

  hasSettings(motor) {
    return this.module.execute(command(Op.GAP, MARK.parameter, motor)).value === MARK.value;
  }

  onSent(frame) {
    if (frame.opcode === Op.MST) this.owedStops.delete(frame.motor);
    if (this.owedStops.size > 0 && !isStop(frame))
      this.broken(3, `${formatCommand(frame)} went ahead of a stop`);
    if (!isMotion(frame)) return;
    const fitting = this.calls.filter((call) => call.motor === frame.motor && call.explains(frame));
    const call = fitting.find((it) => !it.hasEnded && !it.stopped) ?? fitting.at(-1);
    const blame = (promise, why) => this.broken(promise, `${formatCommand(frame)} was sent ${why}`);
    if (!call) return blame(6, 'though nobody asked for it');
    if (call.stopped) blame(3, 'after a stop');
    if (call.hasEnded) blame(4, 'after its call had ended');
    if (call.losses !== this.line.losses) blame(4, 'after an outage');
    if (
      !call.isSearch &&
      this.calls.some(
        (it) => it.frame?.motor === frame.motor && it.number > call.number && !it.isSearch,
      )
    )
      blame(4, 'after a later motion');
    call.frame = frame;
    this.senders.set(formatCommand(frame), call);
  }

  onServed({ command: frame, status, value }) {
    const atMs = this.clock.nowMs();
    const answers = this.answers.get(keyOf(frame)) ?? [];
    const mayBeRepeated = atMs - this.duplicatedAtMs < LONGEST_TRANSIT_MS + DUPLICATE_WINDOW_MS;
    answers.push({ atMs, value, mayBeRepeated });
    this.answers.set(keyOf(frame), answers);
    if (status !== 100) return;
    if (isMotion(frame)) this.onMotion(frame, atMs);
    else if (frame.opcode === Op.SGP) this.onGlobalWrite(frame);
  }

  onMotion(frame, atMs) {
    const call = this.senders.get(formatCommand(frame));
    const blame = (promise, why) => this.broken(promise, `${formatCommand(frame)} ran ${why}`);
    if (!call) return blame(6, 'though it was never sent');
    const cutAtMs = this.cuts.at(-1)?.atMs ?? -Infinity;
    if (call.ranAtMs !== undefined && call.isOnce) blame(4, 'twice');
    // No host can see a restart that comes between its last look and its command.
    // A repeat for a doubtful reply follows without a time-out, and so without another look.
    const lastTryMs = atMs - call.ranAtMs < TIMEOUT_MS ? undefined : call.ranAtMs;
    const [look] = (this.answers.get(keyOf(command(Op.GGP, TICK_TIMER))) ?? []).filter(
      (it) =>
        it.atMs >= (lastTryMs ?? call.atMs) ||
        (it.mayBeRepeated && atMs - it.atMs < LONGEST_TRANSIT_MS),
    );
    const wasInSight = !(look?.atMs <= cutAtMs);
    if (wasInSight && call.ranAtMs <= cutAtMs) blame(4, 'again after a restart');
    if (wasInSight && !this.hasSettings(frame.motor)) blame(4, 'without the start-up settings');
    call.ranAtMs = atMs;
  }

  onGlobalWrite(frame) {
    const writes = this.module.state().eepromWrites;
    const read = { ...frame, opcode: Op.GGP };
    const differed = (call) => this.answersSince(read, call.atMs).some((it) => it !== frame.value);
    if (this.calls.some((call) => call.explains(frame) && differed(call))) this.eepromWrites++;
    if (writes > this.eepromWrites) this.broken(7, `${formatCommand(frame)} was needless`);
  }
}
