import { AP } from '../../../../src/lib/protocol/parameter-numbers';
import { LONGEST_TRANSIT_MS } from '../machine/line-time';

/**
 * Disable, pause and override, as the flows have asked for them. `Frames` asks it which calls may
 * send, `Custody` which may keep the motor turning, and `Speed` how fast.
 */
export class Controls {
  /** For `pause` and `override`, while they hold: `{ atMs, calls }`, with the count of calls until then. */
  holds = new Map();
  /** The shares of their speed that motions were to have, each with the time until which. */
  shares = [{ share: 1, untilMs: Infinity }];

  constructor(rig) {
    this.rig = rig;
  }

  hold(cause) {
    const { history, clock, world, motions, order } = this.rig;
    this.holds.set(cause, { atMs: clock.nowMs(), calls: world.calls });
    history.set('paused', true);
    // What cannot go on later is stopped, with all that waits behind it.
    const hasUnseenCut = history.since(clock.nowMs() - LONGEST_TRANSIT_MS, 'cut');
    const mayRun = (raw) => order.calls.includes(raw) || hasUnseenCut;
    const cannotPause = (it) =>
      it.kind === 'raw' ? !it.hasEnded || mayRun(it) : it.method && !it.hasEnded;
    if (motions.some(cannotPause)) history.note('unpausable');
  }

  lift(cause) {
    this.holds.delete(cause);
    this.rig.history.set('paused', this.holds.size > 0);
  }

  override(share) {
    this.shares.at(-1).untilMs = this.rig.clock.nowMs();
    this.shares.push({ share, untilMs: Infinity });
    this.rig.history.note('override');
    this.lift('override');
  }

  get share() {
    return this.shares.at(-1).share;
  }

  highestShareSince(ms) {
    if (this.shares.length === 1) return 1;
    return Math.max(...this.shares.filter((it) => it.untilMs >= ms).map((it) => it.share));
  }

  /** A pause keeps it from moving. Whatever else ends that pause ends the motion too. */
  isHeld(call) {
    for (const { calls } of this.holds.values()) if (call.number <= calls) return true;
    return false;
  }

  /** Why a motion that is asked for now must never start. A fault ends a pause, but no override. */
  get bar() {
    const { history, checks } = this.rig;
    if (history.isOn('disabled')) return 'disabled';
    if (this.holds.has('override')) return 'overridden to 0';
    const pause = this.holds.get('pause');
    const isSure = pause && !checks.progress.mayHaveEnded(pause.atMs - LONGEST_TRANSIT_MS);
    return isSure ? 'paused' : undefined;
  }

  onNote(kind) {
    if (kind === 'stop') this.lift('pause');
  }

  /** They belong to the flows that have gone. */
  reset() {
    this.lift('pause');
    if (this.shares.length > 1 || this.holds.size > 0) this.override(1);
  }

  onFrame() {
    this.noteCoils();
  }

  noteCoils() {
    const { shaft, history } = this.rig;
    history.set('coilsOff', shaft.register(AP.chopperOffTime) === 0);
  }

  onOrder({ by, calls }) {
    this.noteCoils();
    if (by !== 'stranger' && calls.length > 0 && this.rig.history.isOn('coilsOff'))
      this.rig.broken(11, `a ${calls[0].kind} was started with the coils off`);
  }
}
