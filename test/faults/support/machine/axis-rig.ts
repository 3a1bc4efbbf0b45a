import { Lifetime } from '../../../../src/lib/async/lifetime';
import { command } from '../../../../src/lib/protocol/command';
import { Op, SearchType } from '../../../../src/lib/protocol/instructions';
import { AP } from '../../../../src/lib/protocol/parameter-numbers';
import { CHECKS, HOOKS } from '../checks';
import { isMotion } from '../checks/frames';
import { Gauge, MARK } from './gauge';
import { History } from './history';
import { LONGEST_TRANSIT_MS } from './line-time';
import { FULL_STEP, LAP, Shaft } from './shaft';

const RESOLUTIONS = [0, 1, 2, 3, 4, 5, 6, 7, 8];
const NO_ORDER = { by: 'nobody', calls: [] };

/** One axis: the host's handle on it, the truth about it, and the checks that compare the two. */
export class AxisRig {
  /** The host's. A deploy replaces it. */
  axis;
  /** An axis is offline until its first call. */
  isUsed = false;
  owner = new Lifetime();
  /** The calls for motion, in the order in which they were made. */
  motions = [];
  watchers = [];
  /**
   * What the ramp generator last took, as `{ by, calls, frame, atMs }`. Equal frames cannot be told
   * apart, so `calls` are all that may have sent it. It is `by`
   * - `nobody`: the motor brakes, or stands;
   * - `axis`: a move or a rotation, for which every promise holds;
   * - `raw` or `search`: ours, but exempt from the soft limits;
   * - `stranger`: another host or a program, or ours while a program may have changed its meaning;
   * - `mishap`: ours, but garbled or run after an unseen restart, so it has to be stopped.
   */
  order = NO_ORDER;
  /** How the motor stood at each power cut. */
  beforeCuts = [];
  /** How it stood before each time that its counter or its microsteps were set. */
  beforeRecounts = [];
  /** `{ atMs, counter, resolution }` of each time that a frame of ours set it going from rest. */
  starts = [];

  constructor(board, motor, spec) {
    const { world } = board;
    const { clock, lineTime } = world;
    Object.assign(this, { world, board, motor, spec, clock, lineTime });
    this.name = `axis ${board.address}.${motor}`;
    this.history = new History(clock, (kind) => this.tell('onNote', kind));
    this.shaft = new Shaft(board.module, motor, {
      onStretch: (stretch) => this.onStretch(stretch),
      onEvent: (event) => this.onEvent(event),
    });
    this.gauge = new Gauge(spec, this.shaft);
    this.options = this.gauge.options;
    this.slipSeen = 0;
    this.checks = Object.fromEntries(Object.entries(CHECKS).map(([key, C]) => [key, new C(this)]));
    const all = Object.values(this.checks);
    const bound = (hook) => all.flatMap((check) => check[hook]?.bind(check) ?? []);
    this.hooks = new Map(HOOKS.map((hook) => [hook, bound(hook)]));
  }

  tell(hook, first, second) {
    for (const listener of this.hooks.get(hook)) listener(first, second);
  }

  broken(promise, what) {
    this.world.broken(promise, `${what} (${this.name})`);
  }

  get isReferenced() {
    return this.axis.isReferenced;
  }

  get hasSettings() {
    return this.shaft.register(MARK.parameter) === MARK.value;
  }

  /** The true one; or any, where a restart or a program may have changed it behind the host. */
  resolutionsSince(ms) {
    const { history } = this;
    const isKnown =
      this.hasSettings &&
      !history.since(ms, 'program') &&
      !history.since(ms - LONGEST_TRANSIT_MS, 'cut');
    return isKnown ? [this.shaft.resolution] : RESOLUTIONS;
  }

  /** Whether a position that the host gives out is that value of the counter. */
  means(position, counter, resolutions = RESOLUTIONS, within = 0) {
    const { gauge } = this;
    const miss = (resolution) => gauge.miss(position, counter, resolution);
    // What rounds to a whole period is given as 0.
    const allowed = within + (gauge.period && position === 0 ? 0.5 : 0) + 1e-3;
    return resolutions.some((resolution) => miss(resolution) < allowed);
  }

  /**
   * Now, or at a power cut that the host cannot have seen yet. A speed below one raw unit reads as
   * 0, so the last crawl of a ramp counts as standing, and may add a microstep.
   */
  standsAt(position, sinceMs) {
    // The host's last look may have come before a stranger's command.
    if (this.history.since(this.lineTime.oldestReadingMs, 'stranger')) return true;
    // A garbled mode hides a stranger's rotation, which may turn round just on the target.
    if (this.board.quirks.includes('garbageRampMode') && this.order.by === 'stranger') return true;
    const resolutions = this.resolutionsSince(sinceMs);
    const isUnmoved = ({ atMs, place, counter, resolution }) =>
      (atMs >= sinceMs || counter === this.shaft.counter) &&
      place === this.shaft.place &&
      (this.means(position, counter, [resolution]) ||
        // Half-way through new microsteps, the answer is in those that are in force.
        this.means(
          position,
          counter * 2 ** (this.shaft.resolution - resolution),
          resolutions,
          0.5,
        ));
    if (!this.shaft.isMoving && this.beforeRecounts.some(isUnmoved)) return true;
    const unseen = this.beforeCuts.filter(({ atMs }) => atMs >= sinceMs);
    return [this.shaft, ...unseen].some(
      ({ isMoving, velocity, counter }) =>
        (!isMoving || (velocity !== 0 && Math.abs(velocity) < 1)) &&
        this.means(position, counter, resolutions, Number(isMoving)),
    );
  }

  /** Whether nothing but this call has had to do with the motor, as far back as the host may know. */
  wasQuietFor(call) {
    const sinceMs = call.atMs - LONGEST_TRANSIT_MS;
    const isOther = (it) => it !== call && !(it.endedAtMs < call.atMs);
    return !this.history.since(sinceMs, 'turning', 'cut', 'program') && !this.motions.some(isOther);
  }

  /** The module has carried out a frame of the host's. */
  onFrame(frame) {
    const endsSearch = frame.opcode === Op.RFS && frame.type === SearchType.stop;
    if (this.gauge.period) this.followCounter(frame);
    this.followRecount(frame);
    if (isMotion(frame)) this.onMotion(frame);
    else if (frame.opcode === Op.MST && !this.shaft.isSearching) this.setOrder(NO_ORDER);
    else if (endsSearch && this.order.frame?.opcode === Op.RFS) this.setOrder(NO_ORDER);
    else if (this.setsOffAfterRestart(frame)) this.setOrder({ by: 'mishap', calls: [], frame });
    this.tell('onFrame', frame);
  }

  followRecount({ opcode, type }) {
    const { place, counter, counted, resolution } = this.shaft;
    if (opcode === Op.SAP && (type === AP.actualPosition || type === AP.microstepResolution))
      this.beforeRecounts.push({ ...this.atLastFrame, atMs: this.clock.nowMs() });
    this.atLastFrame = { place, counter, counted, resolution, atMs: this.clock.nowMs() };
  }

  /** Whole periods may be taken off a rotary axis's counter. Any other leap gives it a new meaning. */
  followCounter({ opcode, type, value }) {
    const { shaft, gauge, history, atLastFrame = shaft } = this;
    if (isMotion({ opcode, type }) && this.rescaledFrom !== undefined) {
      // The microsteps have changed, and the counter was left as it is.
      shaft.setBase(0);
      this.rescaledFrom = undefined;
    }
    if (opcode === Op.RFS && type === SearchType.start) shaft.setBase(0);
    if (opcode !== Op.SAP) return;
    // At 0 there is nothing to recount.
    if (type === AP.microstepResolution && atLastFrame.resolution !== shaft.resolution)
      this.rescaledFrom = this.lastCounted(atLastFrame.resolution) || undefined;
    if (type === AP.actualPosition) {
      const base = (this.rescaledFrom ?? atLastFrame.counted) - value * shaft.microstep;
      const isLeap = Math.abs(base - shaft.base) > LAP / 8;
      // New microsteps may leave a fraction of one too.
      const keepsAngle =
        (isLeap || this.rescaledFrom !== undefined) && gauge.apart(base) <= shaft.microstep;
      if (keepsAngle) shaft.setBase(base);
      else if (isLeap || history.isOn('reference')) shaft.setBase(0);
      this.rescaledFrom = undefined;
    }
  }

  /** What the counter stood for when the host last read it. A stranger may have moved it since. */
  lastCounted(resolution) {
    const read = this.board.witness.answersTo(command(Op.GAP, AP.actualPosition, this.motor));
    return (read.at(-1)?.value ?? 0) * (FULL_STEP >> resolution) + this.shaft.base;
  }

  /** A module starts in position mode, where a write that was meant for a motor at rest moves it. */
  setsOffAfterRestart({ opcode, type }) {
    if (opcode !== Op.SAP || this.hasSettings) return false;
    const isRecent = this.history.since(this.clock.nowMs() - LONGEST_TRANSIT_MS, 'cut');
    return isRecent && (type === AP.targetPosition || type === AP.actualPosition);
  }

  onMotion(frame) {
    const calls = this.checks.frames.ran(frame);
    if (calls.length === 0) return;
    const [{ kind, atMs }] = calls;
    const isGarbled =
      frame.opcode === Op.MVP && frame.type === 0 && this.shaft.target !== frame.value;
    if (isGarbled) this.history.note('garbled');
    const { velocity, counter, resolution } = this.shaft;
    if (Math.abs(velocity) < 1) this.starts.push({ atMs: this.clock.nowMs(), counter, resolution });
    let by = { raw: 'raw', reference: 'search' }[kind] ?? 'axis';
    if (this.history.since(atMs, 'program')) by = 'stranger';
    if (isGarbled || !this.hasSettings) by = 'mishap';
    this.setOrder({ by, calls, frame, atMs: this.clock.nowMs() });
  }

  /** Another host or a program has commanded the motor, or changed its scale. */
  onStranger(frame) {
    this.history.note('stranger');
    if (frame.opcode === Op.SAP) this.history.note('programRescale');
    if (frame.type === AP.microstepResolution) {
      this.shaft.setBase(0);
      this.tell('onProgramMicrosteps');
    }
    // A motion of ours goes on under a new scale, and a search under an MST.
    const isKept = frame.opcode === Op.SAP || this.shaft.isSearching;
    if (isKept && !this.shaft.isMoving) return;
    this.setOrder({ by: 'stranger', calls: [], frame, atMs: this.clock.nowMs() });
  }

  setOrder(order) {
    this.order = order;
    this.tell('onOrder', order);
  }

  onStretch(stretch) {
    this.history.untilMs.set('turning', stretch.toMs);
    if (this.shaft.totalSlip !== this.slipSeen) this.history.note('slip', stretch.toMs);
    this.slipSeen = this.shaft.totalSlip;
    this.tell('onStretch', stretch);
  }

  onEvent(event) {
    if (event === 'arrival') return void (this.order = { ...this.order, hasArrived: true });
    this.world.trace?.note(event, this);
    this.history.note('stall');
  }

  beforeCut() {
    this.shaft.catchUp();
    const { isMoving, velocity, counter } = this.shaft;
    this.beforeCuts.push({ atMs: this.clock.nowMs(), isMoving, velocity, counter });
  }

  afterCut() {
    this.shaft.attach();
    this.setOrder(NO_ORDER);
    this.history.note('cut');
    this.lineTime.noteBusy();
  }
}
