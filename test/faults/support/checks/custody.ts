import { HEALTH_INTERVAL_MS } from './health';

/**
 * Promise 12. A motion is `replaced` or `stopped` only if somebody really did that. And a motor
 * that runs on our order, when no call wants it any more, is told to stop: on a calm line within
 * an interval of the health checks and a round, and on any line once the faults are over.
 */
export class Custody {
  unwantedSinceMs;

  constructor(rig) {
    this.rig = rig;
  }

  /** The host had to find a fault that was there then, so no motion from before it may go on. */
  condemn(atMs) {
    this.condemnedAtMs = atMs;
  }

  get isRunaway() {
    const { order, shaft, history } = this.rig;
    if (!shaft.isMoving || order.by === 'nobody') return false;
    if (order.by === 'stranger')
      return history.since(order.atMs, 'stop') && !history.isOn('program');
    if (order.by === 'mishap' || order.atMs < this.condemnedAtMs) return true;
    return !order.calls.some((call) => this.isWanted(call));
  }

  isWanted(call) {
    const { options, motions, checks, history } = this.rig;
    if (call.stopped || call.isExpired || checks.controls.isHeld(call)) return false;
    if (call.until && history.isOn('input')) return false;
    // A raw move is short, and its node never waits for its end.
    if (!call.hasEnded || call.kind === 'raw') return true;
    // Half a search is of no use to anybody.
    const outlives = !options.stopOnClose && call.kind !== 'reference' && !call.keepAliveMs;
    if (call.ending === 'started' || call.ending === 'done') return outlives || !call.owner.reason;
    if (call.ending === 'TMCL_CANCELLED') return outlives;
    // The motion that replaces it answers for it, also if that never gets to send its frame.
    const takesOver = (it) => it.number > call.number && !it.hasEnded;
    const leavesIt = (it) => it.number > call.number && it.ending === 'TMCL_CANCELLED';
    return (
      call.result?.reason === 'replaced' &&
      motions.some((it) => takesOver(it) || (outlives && leavesIt(it)))
    );
  }

  onOrder() {
    this.unwantedSinceMs = undefined;
  }

  onPause() {
    const { rig } = this;
    if (!this.isRunaway) return void (this.unwantedSinceMs = undefined);
    const sinceMs = (this.unwantedSinceMs ??= rig.clock.nowMs());
    if (rig.lineTime.isCalm(sinceMs) && rig.lineTime.hasHadTime(sinceMs + HEALTH_INTERVAL_MS))
      rig.broken(12, `the motor was left running on ${this.describeOrder()}`);
  }

  describeOrder() {
    const { by, calls } = this.rig.order;
    if (by === 'mishap') return 'an order that the module took wrongly';
    const call = calls.at(-1);
    return call
      ? `a ${call.kind} that is ${call.result?.reason ?? call.ending ?? 'past a fault'}`
      : "a stranger's order after a stop";
  }

  onEnded(call) {
    const reason = call.result?.reason;
    if (call.ending !== 'interrupted' || this.explains(call, reason)) return;
    this.rig.broken(12, `a ${call.kind} was given up as ${reason}, though nobody did that`);
  }

  explains(call, reason) {
    const { history, motions, gauge, lineTime } = this.rig;
    // What a stranger does to the motion ahead may come to light when this one already waits.
    if (history.since(lineTime.oldestUnseenMs(call.atMs), 'stranger', 'program')) return true;
    if (reason === 'replaced') return motions.at(-1) !== call;
    if (call.stopped || call.owner.reason || history.since(call.atMs, 'download')) return true;
    if (call.endedAtMs >= call.atMs + call.keepAliveMs) return true;
    if (history.since(call.atMs, 'unpausable')) return true;
    if (history.since(call.atMs, 'siblingDisabled') && this.rig.board.mayRunProgram) return true;
    // A rotation may meet its soft limit before it is at speed.
    return call.kind === 'rotate' && Number.isFinite(gauge.limit(call.direction));
  }
}
