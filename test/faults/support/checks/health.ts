import { Op } from '../../../../src/lib/protocol/instructions';
import {
  AnalogPort,
  AP,
  ErrorFlag,
  PortBank,
} from '../../../../src/lib/protocol/parameter-numbers';

/** Driver flags and supply are read this often in motion, and at a start if the last are older. */
export const HEALTH_INTERVAL_MS = 250;
/** Too hot, or a coil shorted. */
const SHUTDOWN_BITS = 2 | 8 | 16;
/** What a look adds when it finds the motor standing: target, mode, flags and tick timer. */
const EXCHANGES_TO_EXPLAIN = 4;
const WORDS = { driverFault: 'a driver fault', noSupply: 'a loss of supply', stall: 'a stall' };

/**
 * Promise 11, as far as flags and supply tell. A fault fails the motion and ends "referenced" if
 * - the host has been given a reading that shows it, however short it was; or
 * - the host had to find it: our motor turned when the fault was an interval and a round old, so
 *   that no earlier reading could serve, and the fault lasted a round more, or to the motion's end.
 * A stall halts the motor, but the next command wipes its flag. So it has to last a round too.
 */
export class Health {
  /** `{ kind, fromMs, toMs, dueAtMs }` of those that the module can tell of. */
  faults = [];
  /** `{ kind, atMs }` of the last reading that showed one. */
  told;

  constructor(rig) {
    this.rig = rig;
  }

  /** A motion that has outlived its owner is nobody's to watch. */
  get isOurs() {
    const { by, calls } = this.rig.order;
    return (by === 'axis' || by === 'search') && !calls[0].owner.reason;
  }

  onNote(kind) {
    const { history, board, clock, order, lineTime } = this.rig;
    const nowMs = clock.nowMs();
    if (kind === 'stall') {
      if (!this.isOurs || order.calls[0].method === 'stall') return;
      // A rotation at 0 is a stop, and without the flag a stall late in it leaves no trace.
      if (order.calls[0].velocity === 0 && !this.rig.shaft.has(AP.extendedErrorFlags)) return;
      const dueAtMs = nowMs + EXCHANGES_TO_EXPLAIN * lineTime.exchangeMs;
      this.faults.push({ kind, fromMs: nowMs, toMs: Infinity, dueAtMs });
    } else if (kind === 'driverFault' || (kind === 'noSupply' && board.tellsSupply)) {
      if (history.isOn(kind)) this.faults.push({ kind, fromMs: nowMs, toMs: Infinity });
      else this.close(kind);
    }
  }

  onOrder() {
    this.close('stall');
  }

  close(kind) {
    for (const fault of this.faults) {
      if (fault.kind === kind) fault.toMs = Math.min(fault.toMs, this.rig.clock.nowMs());
    }
  }

  staleAtMs(fault) {
    return fault.fromMs + HEALTH_INTERVAL_MS + this.rig.lineTime.slackMs;
  }

  onStretch({ fromMs, toMs }) {
    for (const fault of this.faults) {
      if (!this.isOurs || fault.toMs !== Infinity || toMs < this.staleAtMs(fault)) continue;
      fault.dueAtMs ??= Math.max(fromMs, this.staleAtMs(fault));
    }
  }

  onReading(request, value) {
    if (request.opcode === Op.GAP && request.type === AP.actualVelocity && value === 0)
      for (const fault of this.faults) fault.isShown ||= fault.toMs === Infinity;
    const kind = this.faultIn(request, value);
    if (!kind) return;
    const { clock, checks } = this.rig;
    this.told = { kind, atMs: clock.nowMs() };
    checks.reference.lose(`the module had told of ${WORDS[kind]}`);
  }

  faultIn({ opcode, type, motor }, value) {
    const { gauge, history, board } = this.rig;
    if (opcode === Op.GIO && type === AnalogPort.supply && motor === PortBank.analog) {
      const isLow = value / 10 < gauge.minSupply;
      return isLow && board.tellsSupply ? 'noSupply' : undefined;
    }
    if (opcode !== Op.GAP) return undefined;
    if (type === AP.driverStatusFlags && value & SHUTDOWN_BITS) return 'driverFault';
    // A search may want the stall, or clear an old flag.
    const isStall = type === AP.extendedErrorFlags && value & ErrorFlag.stall;
    return isStall && !history.isOn('reference') ? 'stall' : undefined;
  }

  onPause() {
    const { lineTime, checks } = this.rig;
    for (const fault of this.faults) {
      const { kind, fromMs, toMs, dueAtMs } = fault;
      if (fault.isFound || !(toMs > dueAtMs + lineTime.slackMs)) continue;
      if (!lineTime.isCalm(fromMs) || !lineTime.hasHadTime(dueAtMs)) continue;
      fault.isFound = true;
      if (dueAtMs > checks.reference.atMs) checks.reference.lose(`${WORDS[kind]} had lasted`);
      checks.custody.condemn(dueAtMs);
    }
  }

  onEnded(call) {
    const { rig, told } = this;
    if (call.ending === 'TMCL_MOTION_TIMEOUT') return this.checkTimeout(call);
    if (call.ending !== 'done' || !call.hasSurelyRun || call.velocity === 0) return;
    const kind =
      told?.atMs > call.ranAtMs ? told.kind : this.faults.find((it) => this.spoils(it, call))?.kind;
    if (kind) rig.broken(11, `a ${call.kind} was done in spite of ${WORDS[kind]}`);
  }

  spoils(fault, { kind, ranAtMs, until }) {
    const { lineTime, clock, history } = this.rig;
    // A rotation is done when it is at speed, which may have been read just before a stall.
    if (fault.kind === 'stall') {
      // The protocol's own race: the stop at an input wipes the flag of a stall since the last look.
      if (until && !fault.isShown && fault.toMs < Infinity) return false;
      return kind !== 'rotate' && fault.fromMs > ranAtMs && !history.since(ranAtMs, 'stranger');
    }
    const nowMs = clock.nowMs();
    const dueAtMs = Math.max(ranAtMs, this.staleAtMs(fault));
    if (dueAtMs > nowMs || fault.toMs <= Math.min(dueAtMs + lineTime.slackMs, nowMs)) return false;
    return lineTime.isCalm(dueAtMs - HEALTH_INTERVAL_MS - lineTime.slackMs);
  }

  checkTimeout(call) {
    const { lineTime } = this.rig;
    const isMissed = ({ kind, fromMs, toMs }) =>
      kind === 'stall' &&
      fromMs > call.ranAtMs &&
      toMs > fromMs + lineTime.slackMs &&
      lineTime.hasHadTime(fromMs);
    if (this.faults.some(isMissed))
      this.rig.broken(11, `a ${call.kind} waited out its time limit after a stall`);
  }
}
