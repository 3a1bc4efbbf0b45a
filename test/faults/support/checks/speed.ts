import { AP } from '../../../../src/lib/protocol/parameter-numbers';
import { LARGEST_RAW } from '../machine/gauge';

const FACTORY_SPEED = 1000;
const NOISE = 1e-6;
/** With these a write is known not to have been made. */
const REFUSALS = ['TMCL_OUT_OF_RANGE', 'TMCL_INVALID_CONFIG'];

/**
 * Promise 9. Whenever the motor is not braking, one command has to ask for both its direction and
 * its speed: the order in force, or a call that is open and so about to replace it. Speeds are raw
 * here, and one in real units may be rounded up by half a step, though never past `maxVelocity`.
 */
export class Speed {
  /** The calls that write the parameter `maxVelocity`, each with its raw `value`. */
  writes = [];
  /** The speed that the raw command in force has found in the module. */
  found = 0;

  constructor(rig) {
    this.rig = rig;
  }

  onOrder({ by }) {
    // A raw command knows no axis, and takes the ramp as it finds it.
    const { shaft, history } = this.rig;
    if (by !== 'raw') return void (this.found = 0);
    // On another scale the module's own raw speed is no longer the axis's velocity.
    const isRescaled = history.ever('scaleWrite', 'programRescale');
    this.found = isRescaled ? Infinity : shaft.register(AP.maxVelocity);
  }

  onStretch(stretch) {
    const { direction, isBraking, speed, fromMs, toMs } = stretch;
    const { rig } = this;
    const { order, gauge, options } = rig;
    if (isBraking || fromMs === toMs || order.by === 'stranger' || order.by === 'mishap') return;
    const says = `the motor ran at a raw speed of ${Math.round(direction * speed)}`;
    if (order.by !== 'raw' && speed > gauge.toRawSpeed(options.maxVelocity ?? Infinity) + NOISE)
      return rig.broken(9, `${says}, above the axis's maxVelocity`);
    const allows = (call) => speed <= this.speedOf(call) + NOISE;
    const inForce = this.callsInForce(stretch);
    if (inForce.some(allows)) return void (stretch.isSteady && this.checkCruise(stretch));
    const coming = rig.motions.filter((call) => !call.hasEnded && this.willAsk(call, direction));
    if (coming.some(allows)) return;
    const most = Math.max(...[...inForce, ...coming].map((call) => this.speedOf(call)));
    rig.broken(
      9,
      most < 0 ? `${says}, a way that no command asks for` : `${says}, not ${Math.round(most)}`,
    );
  }

  /** Left to itself, a motion runs at its velocity times the override, as nearly as can be set. */
  checkCruise({ speed, fromMs }) {
    const { rig } = this;
    const { order, history, lineTime, gauge, checks } = rig;
    const [call] = order.calls;
    if (order.by !== 'axis' || order.calls.length > 1 || call !== rig.motions.at(-1)) return;
    const sinceMs = fromMs - lineTime.slackMs;
    if (order.atMs > sinceMs || !lineTime.isCalm(sinceMs) || history.since(sinceMs, 'override'))
      return;
    if (history.ever('rampWrite', 'scaleWrite', 'programRescale') || call.owner.reason) return;
    if ((call.velocity ?? rig.options.velocity) === undefined) return;
    const wanted = this.setpoint(call, checks.controls.share);
    const isExact = gauge.choosesDivisors && call.isAlone && !history.since(call.atMs, 'override');
    if (Math.abs(speed - wanted) > (isExact ? wanted / 100 : 1) + NOISE)
      rig.broken(
        9,
        `the motor cruised at a raw speed of ${speed.toFixed(1)}, not ${wanted.toFixed(1)}`,
      );
  }

  /** Raw, with its fraction. */
  setpoint(call, share) {
    const { gauge, options } = this.rig;
    const velocity = (call.velocity ?? options.velocity) * share;
    return Math.min(
      gauge.toRawSpeed(Math.min(velocity, options.maxVelocity ?? Infinity)),
      LARGEST_RAW,
    );
  }

  /** Under each override that it has met. A search has none. */
  setpoints(call) {
    const shares = this.rig.checks.controls.shares.filter(({ untilMs }) => untilMs >= call.atMs);
    return call.method
      ? [this.setpoint(call, 1)]
      : shares.map(({ share }) => this.setpoint(call, share));
  }

  /** Of the calls that may have sent one frame, one that is known to have started replaces the rest. */
  callsInForce({ direction, target, isSearching }) {
    const { order, history } = this.rig;
    const { calls, frame, hasArrived } = order;
    if (hasArrived) return [];
    const started = calls.findLastIndex(({ ending }) => ending === 'started' || ending === 'done');
    return calls.slice(Math.max(0, started)).filter((call) => {
      if (call.direction === direction || call.kind === 'raw' || isSearching) return true;
      const headsForTarget = target === frame.value;
      if (call.kind === 'move') return headsForTarget;
      // An exempt motion may have carried the motor past the limit at which a rotation ends.
      return (
        headsForTarget &&
        (history.since(call.atMs, 'stranger') || this.rig.checks.limits.wasCarriedSince(call.atMs))
      );
    });
  }

  willAsk(call, direction) {
    const { gauge, shaft, order } = this.rig;
    if (call.kind === 'rotate' || call.kind === 'raw') return call.direction === direction;
    // A queued move waits for a move, but replaces a rotation.
    const waits = call.isQueued && order.calls.every(({ kind }) => kind === 'move');
    if (call.kind !== 'move' || waits) return false;
    // Where a relative move ends is not known before its frame, nor the way round or the first leg.
    const { period, backlash } = this.rig.options;
    return (
      call.isRelative ||
      period ||
      backlash ||
      (gauge.toCounter(call.position) - shaft.counter) * direction >= 0
    );
  }

  speedOf(call) {
    const speed = this.plainSpeedOf(call);
    if (call.kind === 'raw' || call.method) return speed;
    const share = this.rig.checks.controls.highestShareSince(call.atMs);
    return share === 1 ? speed : speed * share + 0.5;
  }

  plainSpeedOf(call) {
    const { gauge, options } = this.rig;
    const velocity = call.velocity ?? options.velocity;
    const asked =
      velocity === undefined ? 0 : gauge.toRawSpeed(velocity) + (gauge.isInternal ? 0 : 0.5);
    let most = Math.max(asked, call.kind === 'raw' ? this.found : 0);
    // A write that comes after the call is a new command for its motion.
    for (const write of this.writes) {
      if (write.number > call.number && !REFUSALS.includes(write.ending))
        most = Math.max(most, write.value);
    }
    return call.velocity === undefined ? Math.max(most, this.baseFor(call)) : most;
  }

  /** The module's own speed: the last one written before the call, as far as that is certain. */
  baseFor(call) {
    const { history, options } = this.rig;
    let most = 0;
    for (const write of this.writes.toReversed()) {
      if (write.number > call.number || REFUSALS.includes(write.ending)) continue;
      most = Math.max(most, write.value);
      if (write.ending === 'answered' && !history.since(write.atMs, 'cut')) return most;
    }
    return options.velocity === undefined ? Math.max(most, FACTORY_SPEED) : most;
  }
}
