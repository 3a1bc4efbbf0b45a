import { LONGEST_TRANSIT_MS } from '../machine/line-time';

/** Each may end a motion, or a pause, without a word to its caller. */
const ENDINGS = [
  ...['slip', 'stall', 'driverFault', 'noSupply', 'cut', 'garbled', 'limitSwitch', 'coilsOff'],
  ...['stranger', 'program', 'download', 'deploy', 'ownerEnded', 'siblingDisabled', 'unpausable'],
];
/** Rest has to be seen, and perhaps divisors written, before the next leg or the resumed one. */
const ROUNDS_TO_GO_ON = 3;

/**
 * A motion that nobody waits for gets to its end all the same: through its second leg, past a
 * pause, and for as long as its lease is renewed. So the motor never stands short of it for long.
 */
export class Progress {
  constructor(rig) {
    this.rig = rig;
  }

  mayHaveEnded(sinceMs) {
    const { history, lineTime, board, motions } = this.rig;
    if (!lineTime.isSound(sinceMs) || history.since(sinceMs, ...ENDINGS)) return true;
    // A miss may come to light at any later rest.
    if (history.ever('slip', 'scaleWrite', 'programRescale', 'newMicrosteps')) return true;
    const hasFailed = (it) => it.error && it.endedAtMs >= sinceMs && it.ending !== 'TMCL_DISABLED';
    return board.quirks.includes('garbageRampMode') || motions.some(hasFailed);
  }

  onPause() {
    const { rig } = this;
    const { shaft, history, lineTime, gauge, clock } = rig;
    const call = rig.motions.at(-1);
    if (call?.ending !== 'started' || call.kind === 'raw' || call.stopped || call.until) return;
    if (shaft.isMoving || call.direction === 0 || call.isExpired || call.isThrough) return;
    const sinceMs = clock.nowMs() - ROUNDS_TO_GO_ON * lineTime.slackMs;
    if (call.endedAtMs > sinceMs || !lineTime.isCalm(sinceMs)) return;
    if (history.since(sinceMs, 'turning', 'paused', 'override', 'rampWrite')) return;
    call.isThrough = true;
    if (this.mayHaveEnded(call.atMs - LONGEST_TRANSIT_MS)) return;
    const isThere =
      call.kind === 'move'
        ? rig.means(call.result.value, shaft.counter)
        : Math.abs(gauge.limit(call.direction) - shaft.counter) < 1;
    if (!isThere) rig.broken(12, `a ${call.kind} that had started was left standing on its way`);
  }
}
