import { Op } from '../../../../src/lib/protocol/instructions';
import { AP } from '../../../../src/lib/protocol/parameter-numbers';
import { LONGEST_TRANSIT_MS } from '../machine/line-time';
import { FULL_STEP, TURN } from '../machine/shaft';

/** A motion that fails with one of these has cost steps, or may have. */
const LOSSES = [
  'TMCL_STALLED',
  'TMCL_DEVIATION',
  'TMCL_DRIVER_FAULT',
  'TMCL_NO_SUPPLY',
  'TMCL_MODULE_RESTARTED',
];
const MAY_END_IT = [
  ...['slip', 'stall', 'driverFault', 'noSupply', 'cut', 'garbled'],
  ...['stranger', 'program', 'scaleWrite', 'newMicrosteps', 'release', 'coilsOff'],
];

/**
 * Promise 11 for "referenced". It begins with a reference that is true of the shaft, and ends with
 * every loss that the host knows of. While it lasts, counter and shaft part by no more than the
 * shaft has really slipped, so no restart, counter write or change of scale has moved the zero.
 */
export class Reference {
  /** `{ why, atMs }` while the axis must not count as referenced. */
  loss = { why: 'it had never been referenced', atMs: -Infinity };
  atMs = -Infinity;

  constructor(rig) {
    this.rig = rig;
  }

  lose(why) {
    this.loss ??= { why, atMs: this.rig.clock.nowMs() };
  }

  /** Whether a host has any reason to say that the axis is not referenced. */
  get isInDoubt() {
    const { history, lineTime, search } = this.rig;
    if (this.loss || search.ending !== 'done') return true;
    const sinceMs = search.atMs - LONGEST_TRANSIT_MS;
    // The variable vouches for the counter alone.
    if (history.since(sinceMs, 'newProcess') && this.rig.shaft.bases.length > 1) return true;
    // Steps can be lost unseen while the line is down.
    return history.since(sinceMs, ...MAY_END_IT) || !lineTime.isSound(sinceMs);
  }

  onNote(kind) {
    const { options, board, history } = this.rig;
    if (kind === 'newProcess' && !options.referenceVariable) this.lose('Node-RED had restarted');
    const hasEncoder = board.isTmcm1140 && options.encoder !== 'off';
    if (kind === 'coilsOff' && history.isOn(kind) && !hasEncoder) this.hasBeenFree = true;
  }

  onEnded(call) {
    if (call.kind === 'release' && call.ending === 'answered' && this.hasBeenFree)
      this.lose('its coils had been off');
    if (call.kind === 'reference' && call.ending === 'done') this.begin(call);
    else if (call.kind === 'move' && call.ending === 'done') this.checkZero(call);
    // A reference that has ended later than such a call may have come after its cause.
    else if (call.explains && LOSSES.includes(call.ending) && call.atMs > this.atMs)
      this.lose(`a motion had failed with ${call.ending}`);
  }

  begin(call) {
    const { shaft, clock, history } = this.rig;
    this.loss = undefined;
    this.hasBeenFree = false;
    this.atMs = clock.nowMs();
    const isDisturbed = history.since(call.atMs, 'stranger', 'program', 'cut');
    this.zero = isDisturbed ? undefined : { offset: shaft.offset, totalSlip: call.totalSlip };
    this.rounding = 0;
    this.programRescales = 0;
    if (isDisturbed) return;
    if (call.method === 'switch') this.checkHome(call);
    if (call.method === 'stall' && !history.since(call.firstRanAtMs, 'stall'))
      this.rig.broken(11, 'a search for a stall was done without one');
  }

  /** A host may take a search that ends within a full step of 0 for one that has found its switch. */
  checkHome(call) {
    const { shaft, gauge } = this.rig;
    const home = shaft.offset + gauge.toCounter(call.position) * shaft.microstep;
    const turns = (home - shaft.homeEdge) / TURN;
    const miss = Math.abs(turns - Math.round(turns)) * TURN;
    if (miss > FULL_STEP + shaft.totalSlip - call.totalSlip)
      this.rig.broken(11, `a search was done ${Math.round(miss)} fine steps from its switch`);
  }

  /** Two programs can change the microsteps there and back between two looks. */
  onProgramMicrosteps() {
    if (++this.programRescales > 1) this.zero = undefined;
  }

  /** Each write of the counter, for a correction or a new scale, may round by a microstep. */
  onFrame({ opcode, type }) {
    if (opcode === Op.SAP && type === AP.actualPosition) this.rounding += this.rig.shaft.microstep;
  }

  checkZero(call) {
    const { rig, zero } = this;
    const { shaft, history, options } = rig;
    if (!zero || !rig.isReferenced || history.isOn('reference')) return;
    if (
      history.since(call.ranAtMs ?? rig.atLastFrame.atMs, 'cut') ||
      history.since(call.atMs, 'program')
    )
      return;
    const miss = rig.gauge.apart(shaft.offset - zero.offset);
    const slip = shaft.totalSlip - zero.totalSlip;
    // A correction also makes up what slipped before, within the tolerance, and goes by the encoder.
    const corrected =
      (options.corrections && slip > 0) || history.since(this.atMs, 'coilsOff')
        ? rig.gauge.tolerance
        : 0;
    if (miss > slip + corrected + this.rounding)
      rig.broken(
        11,
        `a move was done and referenced, but the zero has moved by ${miss} fine steps`,
      );
  }

  onOrder({ by, calls }) {
    const { rig, loss } = this;
    if (by !== 'axis' || !loss || !rig.options.requireReference) return;
    if (rig.history.since(calls[0].atMs, 'reference')) return;
    if (calls.every((call) => call.atMs > loss.atMs && call.velocity !== 0))
      rig.broken(11, `a ${calls[0].kind} that needs a reference ran though ${loss.why}`);
  }

  onPause() {
    const { rig, loss } = this;
    if (!loss || rig.history.isOn('reference') || !rig.isReferenced) return;
    rig.broken(11, `the axis counts as referenced though ${loss.why}`);
  }
}
