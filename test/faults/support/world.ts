import { Call } from './call';
import { Deployment } from './deployment';
import { FaultyLine } from './faulty-line';
import { finish } from './finish';
import { Board } from './machine/board';
import { LineTime } from './machine/line-time';
import { QuickClock } from './quick-clock';
import { STEPS } from './steps';
import { reference } from './steps/motions';
import { Trace } from './trace';

const BEFORE_THE_HOST_MS = 10_000;
/** Deadlines are looked at this often, at the least. The shaft is watched without a break. */
const LOOK_EVERY_MS = 100;
/** A request and a reply of the longest kind, and in ASCII mode the echo too. */
const EXCHANGE_BITS = { binary: 180, ascii: 500, can: 250 };

/** A real host, its modules and their machines, while a scenario plays. */
export class World {
  clock = new QuickClock();
  violations = [];
  open = new Set();
  isPlaying = true;
  isDeploying = false;
  /** What is still to come of the steps, with what has to be done if the scenario ends first. */
  pending = new Map();
  calls = 0;
  frames = 0;
  operations = 0;
  /** How many calls ended in each way. */
  endings = {};

  constructor(scenario, { traced = false } = {}) {
    const { framing = 'binary', baudRate, retries, ownReplyIds, stored = 'shuttle' } = scenario;
    const { firmware, quirks = [], axes = [] } = scenario;
    this.scenario = scenario;
    this.line = new FaultyLine(this.clock, { framing, baudRate });
    const exchangeMs = (1000 * EXCHANGE_BITS[framing]) / this.line.bitsPerSecond;
    this.lineTime = new LineTime(this.clock, exchangeMs);
    this.trace = traced ? new Trace(this) : undefined;
    const [first, ...others] = [0, 1, 2].map((index) => axes[index] ?? {});
    this.namesModels = framing === 'ascii' && axes.some((it) => it.units || it.encoder);
    this.boards = [
      {
        address: 1,
        replyId: 2,
        model: 'TMCM-1140',
        firmware,
        quirks,
        specs: [withSoundEncoder(first, quirks)],
      },
      {
        address: 3,
        replyId: ownReplyIds ? 4 : 2,
        model: 'TMCM-3110',
        specs: others.map(withoutEncoder),
      },
    ].map((options) => new Board(this, { ...options, stored }));
    this.rigs = this.boards.flatMap(({ rigs }) => rigs);
    this.deployment = new Deployment(this, retries);
    this.line.sent.on(({ fault }) => {
      this.frames++;
      if (fault) this.lineTime.noteFault();
      if (fault === 'duplicateReply')
        for (const { witness } of this.boards) witness.noteDuplicate();
    });
  }

  get isBroken() {
    return this.violations.length > 0;
  }

  broken(promise, what) {
    if (!this.isBroken) this.trace?.broken(promise, what);
    this.violations.push({ promise, what });
  }

  isTroubled(board) {
    return this.line.faultsFired > 0 || board.cuts.length > 0;
  }

  async play() {
    await this.clock.advance(BEFORE_THE_HOST_MS);
    for (const rig of this.rigs)
      if (rig.spec.startsReferenced) reference(rig, { method: 'set', n: 0 });
    await this.pause(BEFORE_THE_HOST_MS, () => this.open.size === 0);
    for (const step of this.scenario.steps) {
      if (this.isBroken) return;
      this.operations++;
      this.catchUp();
      this.trace?.step(step);
      const waiting = STEPS[step.do].play(this.rigs[step.axis ?? 0], step);
      if (waiting) await waiting;
      if (step.pauseMs > 0) await this.pause(step.pauseMs);
    }
    this.endSteps();
    if (!this.isBroken) await finish(this);
  }

  /** Lets time pass, and says whether the condition came true in it. */
  async pause(ms, condition = never) {
    for (let leftMs = ms; leftMs > 0 && !this.isBroken; leftMs -= LOOK_EVERY_MS) {
      const isTrue = await this.clock.advanceUntil(condition, Math.min(leftMs, LOOK_EVERY_MS));
      this.catchUp();
      this.noteLoad();
      for (const rig of this.rigs) rig.tell('onPause');
      if (isTrue) return true;
    }
    return false;
  }

  catchUp() {
    for (const { rigs } of this.boards) rigs[0].shaft.catchUp();
  }

  noteLoad() {
    let waiting = 0;
    for (const call of this.open) if (call.ranAtMs === undefined && !call.isQueued) waiting++;
    this.lineTime.noteWaiting(waiting);
  }

  /** For a part of a step that comes later, unless the steps end first. */
  later(ms, action, atEnd) {
    if (!this.isPlaying) return;
    const timer = this.clock.after(ms, () => {
      this.pending.delete(timer);
      this.catchUp();
      action();
    });
    this.pending.set(timer, atEnd);
  }

  /** For the end of a fault, which comes with the end of the steps at the latest. */
  mendAfter(ms, rig, what, mend) {
    const action = () => {
      mend();
      this.trace?.note(what, rig);
    };
    this.later(ms, action, action);
  }

  endSteps() {
    this.isPlaying = false;
    this.line.armed.length = 0;
    for (const [timer, atEnd] of this.pending) {
      timer.cancel();
      atEnd?.();
    }
  }

  /** Replaces one axis, or else the whole bus. */
  async deploy(only, { forgets } = {}) {
    const rigs = only ? [only] : this.rigs;
    this.isDeploying = true;
    for (const { history } of rigs) history.begin('deploy');
    this.lineTime.noteBusy();
    await this.deployment.close(only);
    for (const { checks } of rigs) checks.controls.reset();
    if (forgets) this.deployment.forget();
    // What the counter lacks is kept in the process alone.
    if (forgets) for (const { shaft } of rigs) shaft.setBase(0);
    this.deployment.reopen(only);
    this.trace?.note('deployed');
    this.lineTime.noteBusy();
    for (const { history } of rigs) history.end('deploy');
    this.isDeploying = false;
    // An axis node connects as soon as it is there.
    for (const rig of rigs) this.call(rig, { kind: 'set-up' }, () => rig.axis.ready());
  }

  call(rig, traits, start) {
    const call = this.prepare(rig, traits, start);
    call.make();
    return call;
  }

  /** For a call that needs more than its traits before its `make()`. */
  prepare(rig, traits, start) {
    return Object.assign(new Call(rig, ++this.calls, start), traits);
  }
}

function never() {
  return false;
}

/** An axis that insists on an encoder which cannot work is rightly refused, and would show nothing. */
function withSoundEncoder(spec, quirks) {
  const isBroken = quirks.includes('noMagnet') || quirks.includes('reversedEncoder');
  // The external one's prescaler leaves the factory set for 256 microsteps.
  const isMisfit = spec.encoder === 'external' && spec.units && spec.microsteps;
  return isBroken || isMisfit ? withoutEncoder(spec) : spec;
}

function withoutEncoder(spec) {
  return spec.encoder === 'off' ? spec : { ...spec, encoder: undefined };
}
