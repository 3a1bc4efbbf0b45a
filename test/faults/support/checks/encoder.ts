import { TURN } from '../machine/shaft';

/** Two readings of an encoder with 1024 counts, each off by up to a count, in fine steps. */
export const ENCODER_ERROR = (2 * TURN) / 1024;
const QUARTER_TURN = TURN / 4;

/** After these the host takes its baseline anew, without a word and without losing the reference. */
const FRESH_STARTS = ['reference', 'stranger', 'program', 'garbled', 'coilsOff'];
/** After these it may also have to see the encoder follow again. */
const NEW_SET_UPS = ['cut', 'deploy', 'scaleWrite', 'programRescale'];

/** The offsets between shaft and counter that the host's baseline may stand for. */
class Baseline {
  lowest = 0;
  highest = 0;
  /** The host may take it anew at any moment. */
  isOpen = true;

  see(offset) {
    if (!this.isOpen) return;
    this.lowest = Math.min(this.lowest, offset);
    this.highest = Math.max(this.highest, offset);
  }

  open(offset) {
    this.isOpen = true;
    this.see(offset);
  }

  /** The host has found no miss at this offset. Gives the least miss that there is. */
  pass(offset, allowed) {
    const miss = Math.max(0, this.lowest - offset, offset - this.highest);
    this.lowest = Math.max(this.lowest, offset - allowed);
    this.highest = Math.min(this.highest, offset + allowed);
    return miss;
  }
}

/**
 * Promise 11, as far as an armed encoder tells: no move is done with the shaft further than the
 * tolerance from where the baseline puts it, however short the fault was. When the host takes its
 * baseline is its own affair, so every offset that it can have seen then is allowed for.
 */
export class Encoder {
  /** A miss after a motion that nobody waits for fails no call, so the next move may be done. */
  forDone = new Baseline();
  /** But it ends "referenced". */
  forReference = new Baseline();
  hasFollowed = false;
  slipAtLastDone = 0;

  constructor(rig) {
    this.rig = rig;
    this.baselines = [this.forDone, this.forReference];
  }

  get isArmed() {
    const { options, board, history } = this.rig;
    const { encoder = 'auto' } = options;
    // A program that changes the microsteps leaves the prescaler behind.
    if (!board.isTmcm1140 || encoder === 'off' || history.ever('programRescale')) return false;
    // Only its user can give an external encoder the prescaler for other microsteps.
    if (encoder === 'external') return !history.ever('scaleWrite', 'newMicrosteps');
    return encoder === 'builtIn' || (this.hasFollowed && !board.quirks.includes('noMagnet'));
  }

  see() {
    for (const baseline of this.baselines) baseline.see(this.rig.shaft.offset);
  }

  open() {
    for (const baseline of this.baselines) baseline.open(this.rig.shaft.offset);
  }

  onNote(kind) {
    if (NEW_SET_UPS.includes(kind)) this.hasFollowed = false;
    if (NEW_SET_UPS.includes(kind) || FRESH_STARTS.includes(kind)) this.open();
    else if (kind === 'slip') this.see();
  }

  onFrame() {
    this.see();
  }

  /** A host that has had the time to see the motor at rest has its baseline before it starts a move. */
  onOrder({ by, calls: [call] }) {
    const { shaft, history, lineTime, clock } = this.rig;
    if (by !== 'axis') return void (by === 'nobody' || this.open());
    if (call.kind !== 'move' || !call.wait || call.start) return;
    const restMs = clock.nowMs() - lineTime.slackMs;
    const isSettled =
      lineTime.isCalm(restMs) && !history.since(restMs, 'turning', 'program', 'stranger');
    call.start = { counter: shaft.counter, totalSlip: shaft.totalSlip, isSettled };
    if (isSettled && this.isArmed) for (const baseline of this.baselines) baseline.isOpen = false;
  }

  onEnded(call) {
    const { rig } = this;
    if (!call.explains && call.kind !== 'stop') return;
    if (call.kind === 'move' && call.ending === 'done' && call.start) this.judge(call);
    else if (call.result?.reason !== 'replaced') this.forDone.open(rig.shaft.offset);
    if (call.kind === 'reference' && call.ending === 'done') this.narrow(call);
    if (!rig.isReferenced) this.forReference.open(rig.shaft.offset);
  }

  /** A reference takes the baseline, at one of the offsets since it began. */
  narrow(call) {
    const { shaft, history } = this.rig;
    const slip = shaft.totalSlip - call.totalSlip;
    const isDisturbed = history.since(call.atMs, 'stranger', 'program', ...NEW_SET_UPS);
    for (const baseline of isDisturbed ? [] : this.baselines) {
      baseline.lowest = shaft.offset - slip;
      baseline.highest = shaft.offset + slip;
      baseline.isOpen = !this.isArmed;
    }
  }

  judge(call) {
    const { rig } = this;
    const { shaft, history, gauge, lineTime } = rig;
    // The host's last look at the encoder may have come before these.
    if (history.since(lineTime.oldestReadingMs, 'byHand', 'stranger', 'program', 'cut')) return;
    const allowed = gauge.tolerance + ENCODER_ERROR + shaft.microstep;
    const travel = Math.abs(shaft.counter - call.start.counter) * shaft.microstep;
    if (!this.isArmed) return this.noteFollowing(call, travel);
    // Nothing is compared until the counter has travelled further than the tolerance.
    if (travel <= allowed) return;
    const [miss, referencedMiss] = this.baselines.map((it) => it.pass(shaft.offset, allowed));
    const says = (fineSteps) =>
      `though the encoder shows a miss of ${Math.round(fineSteps)} fine steps`;
    if (miss > allowed) rig.broken(11, `a move was done ${says(miss)}`);
    else if (referencedMiss > allowed && rig.isReferenced)
      rig.broken(11, `a move was done and referenced ${says(referencedMiss)}`);
    for (const baseline of this.baselines) baseline.isOpen = false;
  }

  /** Whatever has slipped since the host's baseline may keep it from seeing the encoder follow. */
  noteFollowing({ start, atMs }, travel) {
    const { shaft, history } = this.rig;
    const isClean =
      shaft.totalSlip === this.slipAtLastDone &&
      !history.since(atMs, ...NEW_SET_UPS, ...FRESH_STARTS);
    this.slipAtLastDone = shaft.totalSlip;
    if (!isClean || !start.isSettled || travel < QUARTER_TURN + ENCODER_ERROR) return;
    this.hasFollowed = true;
    for (const it of this.baselines)
      it.pass(shaft.offset, this.rig.gauge.tolerance + ENCODER_ERROR);
  }
}
