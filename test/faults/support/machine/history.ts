/**
 * When each kind of thing last happened to one axis.
 *
 * - The machine: `turning`, `slip` (the shaft parts from the counter), `byHand`, `blocked`, `stall`,
 *   `driverFault`, `noSupply` (below the axis's `minSupply`) and `cut` (the module restarts).
 * - Others who command the motor: `stranger` (another host or a program), `program` (one runs) and
 *   `programRescale`.
 * - Flows: `motion` (a call for one is open), `reference`, `stop`, `stopping`, `download`, `deploy`,
 *   `run` (a program is asked for), `rampWrite`, `scaleWrite` and `newMicrosteps` (by a deploy).
 * - Controls: `disabled`, `release`, `enable`, `coilsOff`, `paused`, `override`, `siblingDisabled` and
 *   `unpausable` (a pause has met a search or a raw motion).
 * - `input` and `limitSwitch` are on; `ownerEnded` and `newProcess` come with deploys.
 * - `garbled`: the module has kept another target than it was sent.
 */
export class History {
  untilMs = new Map();
  beganAtMs = new Map();
  openCounts = new Map();

  constructor(clock, onNote) {
    Object.assign(this, { clock, onNote });
  }

  note(kind, atMs = this.clock.nowMs()) {
    this.untilMs.set(kind, atMs);
    this.onNote(kind);
  }

  /** For what lasts. Spans of one kind may overlap. */
  begin(kind) {
    this.openCounts.set(kind, (this.openCounts.get(kind) ?? 0) + 1);
    this.beganAtMs.set(kind, this.clock.nowMs());
    this.note(kind);
  }

  end(kind) {
    this.openCounts.set(kind, this.openCounts.get(kind) - 1);
    this.note(kind);
  }

  set(kind, isOn) {
    if (isOn === this.isOn(kind)) return;
    if (isOn) this.begin(kind);
    else this.end(kind);
  }

  isOn(kind) {
    return this.openCounts.get(kind) > 0;
  }

  /** Since when it has lasted. Infinity if it is over. */
  onSinceMs(kind) {
    return this.isOn(kind) ? this.beganAtMs.get(kind) : Infinity;
  }

  /** Whether any of them has happened, or has still lasted, at that time or later. */
  since(ms, ...kinds) {
    return kinds.some((kind) => this.isOn(kind) || this.untilMs.get(kind) >= ms);
  }

  ever(...kinds) {
    return this.since(0, ...kinds);
  }
}
