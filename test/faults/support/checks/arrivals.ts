import { LONGEST_TRANSIT_MS } from '../machine/line-time';

/** With these the motor also comes to targets that no move of the axis has given it. */
const OTHERS = ['stranger', 'program', 'deploy', 'cut'];

/** One arrival for each move, at its end, however many legs, pauses and corrections it has had. */
export class Arrivals {
  lastAtMs = -Infinity;

  constructor(rig) {
    this.rig = rig;
  }

  onOrder({ calls }) {
    if (calls.length > 0) this.calls = calls;
  }

  /** The host has announced one, at this value of the counter. */
  arrive(counter) {
    const { rig, calls = [] } = this;
    const { history, motions, clock } = rig;
    this.lastAtMs = clock.nowMs();
    // A move whose input has its level already arrives without a frame.
    if (motions.some((it) => it.until && !it.hasEnded)) return;
    if (calls.length === 0 || calls.some(({ kind }) => kind !== 'move')) return;
    const [call] = calls;
    if (calls.length > 1 || history.since(call.atMs - LONGEST_TRANSIT_MS, ...OTHERS)) return;
    if (!rig.lineTime.isSound(call.atMs)) return;
    if (call.hasArrived) rig.broken(1, 'a move arrived twice');
    else if (!call.until && !call.endsAt(counter)) rig.broken(2, 'a move arrived on its way');
    call.hasArrived = true;
  }

  onEnded({ kind, ending, endedAtMs }) {
    if (kind === 'move' && ending === 'done' && this.lastAtMs !== endedAtMs)
      this.rig.broken(1, 'a move was done without an arrival');
  }
}
