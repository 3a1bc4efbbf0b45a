const NOISE = 1e-3;

/** How a move that is done has come to its end: against the backlash, and which way round. */
export class Approach {
  /** The last travel in one direction: `{ direction, from, atMs }`, with `from` a place of the counter. */
  run = { direction: 0, from: 0, atMs: -Infinity };
  last = 0;

  constructor(rig) {
    this.rig = rig;
  }

  onFrame() {
    this.last = this.rig.shaft.counted;
  }

  onOrder({ by, calls: [call] }) {
    const { rig } = this;
    if (by !== 'axis' || call.from !== undefined) return;
    call.from = rig.shaft.counted;
    call.isFromRest = !rig.shaft.velocity;
    call.isAlone =
      call.isFromRest && rig.motions.every((it) => it === call || it.endedAtMs < call.atMs);
    // A host needs a look to know of the rest after a rotation at 0, or a move that it did not wait for.
    const lookMs = call.atMs - rig.lineTime.slackMs;
    const isLast = (it) => it === rig.motions.at(-2) && rig.history.since(lookMs, 'turning');
    const isUnseen = (it) =>
      it.ending === 'done'
        ? it.velocity === 0 && it.ranAtMs > lookMs
        : it !== call && it.ranAtMs !== undefined && (it.ranAtMs > lookMs || isLast(it));
    call.isAlone &&= !rig.history.since(call.atMs, 'turning') && !rig.motions.some(isUnseen);
  }

  onStretch({ direction, fromMs, toMs }) {
    if (toMs > fromMs && direction !== this.run.direction)
      this.run = { direction, from: this.last, atMs: fromMs, before: this.run.direction };
    this.last = this.rig.shaft.counted;
  }

  onEnded(call) {
    if (call.kind !== 'move' || call.ending !== 'done' || call.until || !call.hasSurelyRun) return;
    const { history, lineTime } = this.rig;
    if (history.since(call.atMs, 'program', 'cut', 'scaleWrite')) return;
    // A motor that a stranger has only just started still looks as if it rested.
    if (history.since(call.atMs - lineTime.slackMs, 'stranger')) return;
    if (this.rig.options.backlash) this.checkBacklash(call);
    // The host may still take a rotation for granted that a stranger has stopped.
    const isAlone = call.isAlone && !history.since(lineTime.oldestUnseenMs(call.atMs), 'stranger');
    if (this.rig.options.period && isAlone && !call.isRelative) this.checkWay(call);
  }

  checkBacklash(call) {
    const { rig, run } = this;
    const { shaft, gauge, options, history } = rig;
    if (!history.since(call.firstRanAtMs + NOISE, 'turning') || shaft.counted === call.from) return;
    const backlash = gauge.toCounter(options.backlash) * shaft.microstep;
    if (run.direction !== Math.sign(backlash))
      return rig.broken(2, 'a move was done from the wrong side of the backlash');
    const cameFromOtherSide = run.atMs > call.firstRanAtMs && run.before === -run.direction;
    const left = Math.abs(backlash) - Math.abs(shaft.counted - run.from);
    if (cameFromOtherSide && left > shaft.microstep + NOISE && shaft.totalSlip === 0)
      rig.broken(2, `a move was done with ${Math.round(left)} fine steps of backlash left`);
  }

  checkWay({ way = 'shortest', from }) {
    const { rig } = this;
    const { shaft, gauge } = rig;
    if (shaft.totalSlip > 0) return;
    const travel = gauge.sign * (shaft.counted - from);
    const [period, near] = [gauge.period, gauge.tolerance];
    const [least, most] = {
      shortest: [-period / 2, period / 2],
      positive: [-near, period - near],
      negative: [near - period, near],
    }[way];
    if (travel < least - shaft.microstep || travel > most + shaft.microstep)
      rig.broken(9, `a move the ${way} way travelled ${(travel / period).toFixed(2)} periods`);
  }
}
