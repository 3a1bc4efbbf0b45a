/** One call to the host: what it asks for, what the module was sent for it, and how it has ended. */
export class Call {
  // What its step says of it. Only `kind` is needed.
  kind;
  /** `(frame) => boolean`, for a motion: whether it asks for that frame. */
  explains;
  /** `(result) => void`: what must be true when it succeeds. */
  check;
  /** `() => boolean`: whether it may be refused as out of range. */
  isOutOfRange;
  /** `() => void`, however it ends. */
  onEnd;
  /** What is in the rig's history for as long as it is open. */
  span;
  /** It may be rejected while the motor turns. */
  needsRest;
  /** A stop that is for every axis. */
  stopsAll;
  /** Its frame must not run twice. */
  isOnce;
  // Of a motion: `direction` is the counter's, and the rest are in the axis's units.
  position;
  velocity;
  acceleration;
  direction;
  method;
  wait;
  isQueued;
  isRelative;
  way;
  until;
  keepAliveMs;

  // What has become of it.
  /** The frames that may have been sent for it, and the last that no other call can have sent. */
  frames = [];
  ownFrame;
  firstRanAtMs;
  ranAtMs;
  hasSurelyRun = false;
  /** A stop has been asked for since. */
  stopped = false;
  /** Why it must never start, as things stood when it was made. */
  bar;
  hasEnded = false;
  endedAtMs;
  /** Its outcome, `answered`, or its error's code. */
  ending;
  result;
  error;

  constructor(rig, number, begin) {
    Object.assign(this, { rig, number, begin });
    this.atMs = rig.clock.nowMs();
    this.owner = rig.owner;
    this.losses = rig.world.line.losses;
    this.totalSlip = rig.shaft.totalSlip;
  }

  get isExpired() {
    return this.rig.clock.nowMs() > this.atMs + this.keepAliveMs;
  }

  make() {
    const { rig } = this;
    const { world, history } = rig;
    if (this.explains) this.bar = rig.checks.controls.bar;
    if (this.explains) rig.motions.push(this);
    if (this.explains) history.begin('motion');
    if (this.span) history.begin(this.span);
    // An axis is set up at its first call.
    if (!rig.isUsed) rig.lineTime.noteBusy();
    rig.isUsed = true;
    world.open.add(this);
    world.noteLoad();
    world.trace?.call(rig, this);
    this.begin().then(
      (result) => this.end(result?.outcome ?? 'answered', result),
      (error) => this.end(error.code, undefined, error),
    );
  }

  end(ending, result, error) {
    const { rig } = this;
    const { world, history } = rig;
    rig.shaft.catchUp();
    Object.assign(this, { ending, result, error, hasEnded: true, endedAtMs: rig.clock.nowMs() });
    world.open.delete(this);
    world.endings[ending] = (world.endings[ending] ?? 0) + 1;
    world.trace?.ended(rig, this);
    this.onEnd?.();
    if (this.explains) history.end('motion');
    if (this.span) history.end(this.span);
    if (!error) this.check?.(result);
    rig.tell('onEnded', this);
  }
}
