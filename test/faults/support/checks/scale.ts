import { command } from '../../../../src/lib/protocol/command';
import { Op } from '../../../../src/lib/protocol/instructions';
import { formatCommand } from '../../../../src/lib/protocol/mnemonic';
import { AP } from '../../../../src/lib/protocol/parameter-numbers';
import { FULL_STEP } from '../machine/shaft';

const INSTANT_MS = 1e-6;
const EXCHANGES_AFTER_LOOK = 16;
const EXCHANGES_PER_SAMPLE = 4;
const SCALE = [AP.microstepResolution, AP.rampDivisor, AP.pulseDivisor];

/**
 * Promise 13. The host changes microsteps and divisors only while the speed is below one raw unit,
 * which is all that a module tells of rest. And with real units, the counter means the same place
 * afterwards, to a microstep for each change. That takes several frames, so it is checked at the
 * next motion or position. Where a fault or a restart cuts them short, only promise 11 is left.
 */
export class Scale {
  constructor(rig) {
    this.rig = rig;
    this.readRegisters();
    this.keep();
  }

  readRegisters() {
    this.registers = SCALE.map((parameter) => this.rig.shaft.register(parameter));
  }

  /** Where the zero is, less what has slipped. Only the host's writes change that. */
  keep() {
    const { shaft, clock } = this.rig;
    this.kept = { zero: shaft.offset - shaft.slip, atMs: clock.nowMs(), rounding: 0 };
  }

  onNote(kind) {
    if (kind === 'cut' || kind === 'programRescale') this.readRegisters();
  }

  onFrame(frame) {
    const { rig, kept } = this;
    const index = frame.opcode === Op.SAP ? SCALE.indexOf(frame.type) : -1;
    if (index < 0 || this.registers[index] === frame.value) return;
    const before = this.registers[index];
    this.readRegisters();
    const isRaced = this.isRaced();
    if (Math.abs(rig.shaft.velocity) >= 1 && !isRaced) {
      const speed = Math.round(rig.shaft.velocity);
      rig.broken(13, `${formatCommand(frame)} changed the scale at a raw speed of ${speed}`);
    }
    if (frame.type !== AP.microstepResolution) return;
    kept.rounding += FULL_STEP >> Math.min(before, frame.value);
    kept.changedAtMs ??= rig.clock.nowMs();
    kept.isRaced ||= isRaced || this.isUnderProgram();
  }

  /** A program may also end between the host's look and its write. */
  isUnderProgram() {
    const { history, clock, lineTime } = this.rig;
    const lookMs = clock.nowMs() - EXCHANGES_AFTER_LOOK * lineTime.exchangeMs;
    return history.since(lineTime.isCalm(lookMs) ? lookMs : lineTime.oldestReadingMs, 'program');
  }

  /** A stranger can start the motor between the host's look and its write. */
  isRaced() {
    const { board, motor, history, clock, lineTime } = this.rig;
    // A poll's reading counts only once its sample is whole.
    const wholeMs = clock.nowMs() - EXCHANGES_PER_SAMPLE * lineTime.exchangeMs;
    const look = board.witness
      .answersTo(command(Op.GAP, AP.actualVelocity, motor))
      .findLast(({ value, atMs }) => value === 0 || atMs < wholeMs);
    if (look?.value !== 0 || !history.since(look.atMs - lineTime.slackMs, 'stranger')) return false;
    // A set-up writes some twenty frames after its look.
    return !lineTime.isCalm(look.atMs) || clock.nowMs() - look.atMs < 2 * lineTime.slackMs;
  }

  onOrder({ by }) {
    if (by === 'axis') this.checkPlace();
  }

  onEnded(call) {
    const { history } = this.rig;
    if (call.kind === 'reference' && call.ending === 'done') this.keep();
    const isWhole = !history.isOn('scaleWrite');
    if (call.kind === 'position' && call.ending === 'answered' && isWhole) this.checkPlace();
  }

  checkPlace() {
    const { rig, kept } = this;
    const { shaft, history, lineTime, gauge } = rig;
    this.keep();
    if (kept.changedAtMs === undefined || kept.isRaced || !gauge.travelPerRev) return;
    // After a program's change it is open which of the two scales the place is meant in.
    if (history.ever('programRescale') || history.since(kept.atMs + INSTANT_MS, 'reference'))
      return;
    if (history.since(kept.atMs, 'cut')) return;
    if (history.since(kept.changedAtMs, 'stranger')) return;
    // A correction moves the zero too.
    if (rig.options.corrections && history.ever('slip')) return;
    if (history.since(kept.atMs, 'coilsOff')) return;
    if (!lineTime.isSound(kept.changedAtMs)) return;
    const miss = gauge.apart(shaft.offset - shaft.slip - kept.zero);
    if (miss > kept.rounding) rig.broken(13, `new microsteps moved the zero by ${miss} fine steps`);
  }
}
