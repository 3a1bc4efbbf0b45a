import fc from 'fast-check';
import { command, sameCommand } from '../../../../src/lib/protocol/command';
import { Op } from '../../../../src/lib/protocol/instructions';
import { AP } from '../../../../src/lib/protocol/parameter-numbers';
import { ACCELERATIONS, SPEEDS } from '../machine/gauge';
import { axis, oneOf, rarely, thousands } from './fields';

/** It does not fit into 24 bits. */
const FAR_COUNTER = 9_600_000;
const NOISE = 1e-3;

export const acceleration = rarely(4, 'gentlest', 'gentle', 'gentle', 'hard', 'hardest');
const fields = {
  axis,
  thousands,
  noWait: rarely(3, true),
  queue: rarely(2, true),
  speed: rarely(3, 'slow', 'own', 'own', 'top', 'top', 'tooFast'),
  acceleration,
};

export const MOVE_STEPS = {
  move: {
    weight: 10,
    fields: { ...fields, toLimit: rarely(7, 'minPosition', 'maxPosition') },
    play: (rig, step) => moveTo(rig, step, rig.options[step.toLimit] ?? positionOf(rig, step)),
  },

  moveBy: { weight: 5, fields, play: moveBy },

  /** A move every few milliseconds, while the scenario goes on. */
  slider: {
    weight: 1,
    theme: 'sliders',
    fields: {
      axis,
      thousands,
      noWait: fields.noWait,
      moves: fc.integer({ min: 3, max: 40 }),
      everyMs: oneOf(15, 40, 40),
      stride: oneOf(-1000, -300, 300, 1000),
    },
    play(rig, step) {
      const { world, gauge } = rig;
      const slide = (index) => {
        const swing = Math.abs(((index + 10) % 20) - 10) * step.stride;
        if (!world.isDeploying) moveTo(rig, step, positionOf(rig, step) + gauge.position(swing));
        if (index + 1 < step.moves) world.later(step.everyMs, () => slide(index + 1));
        if (index > 0) world.operations++;
      };
      slide(0);
    },
  },

  /** On any other module it would take minutes. */
  farMove: {
    weight: 1,
    fields: { axis, noWait: fields.noWait },
    play(rig, step) {
      if (!rig.board.quirks.includes('targets24Bit') || !rig.hasSettings) return;
      if (rig.history.ever('scaleWrite', 'program', 'newMicrosteps', 'download')) return;
      moveTo(rig, step, rig.gauge.toPosition(FAR_COUNTER + step.n));
    },
  },
};

function positionOf({ gauge }, { thousands = 0, n }) {
  return gauge.position(thousands * 1000 + n);
}

const isMove = ({ opcode, type }) => opcode === Op.MVP && type === 0;

function moveTo(rig, step, position) {
  const { gauge, options } = rig;
  const call = move(rig, step, position, 'absolute');
  call.explains = (frame) =>
    isMove(frame) &&
    rig.resolutionsSince(call.atMs).some((resolution) => {
      const exact = gauge.toCounter(position, resolution);
      // Next to a limit it is rounded inwards.
      const isAtLimit = [1, -1].some((way) => Math.abs(gauge.limit(way, resolution) - exact) < 1);
      return Math.abs(frame.value - exact) < (isAtLimit ? 1 : 0.5 + NOISE);
    });
  call.isOutside = () => position < options.minPosition || position > options.maxPosition;
  call.make();
}

export function moveBy(rig, step) {
  const { gauge, shaft, board, motor, motions } = rig;
  // With two at once, the second could start from a target that was never sent.
  if (rig.relative && !rig.relative.hasEnded) return;
  const distance = positionOf(rig, step);
  const call = (rig.relative = move(rig, step, distance, 'relative'));
  const counters = (opcode) =>
    board.witness.answersSince(command(opcode, AP.actualPosition, motor), call.atMs);
  call.explains = (frame) => {
    if (call.ownFrame || !isMove(frame)) return isMove(frame) && sameCommand(frame, call.ownFrame);
    const sent = motions.flatMap((it) => (it === call ? [] : it.frames.map(({ value }) => value)));
    const asked = motions.filter((it) => it.kind === 'move' && !it.isRelative);
    return rig.resolutionsSince(call.atMs).some((resolution) => {
      const targets = asked.map((it) => gauge.toCounter(it.position, resolution));
      const from = frame.value - gauge.toCounter(distance, resolution);
      // The fraction of the last target is carried over, and the sum is rounded.
      const within = gauge.travelPerRev || gauge.hasLimits ? 1 + NOISE : NOISE;
      const starts = [...counters(Op.GAP), ...counters(Op.SAP), ...targets, ...sent];
      return starts.some((start) => Math.abs(start - from) < within);
    });
  };
  call.isOutside = () => {
    if (!rig.wasQuietFor(call)) return gauge.hasLimits;
    // From outside the range, a move towards it has to be accepted.
    const steps = gauge.toCounter(distance);
    const way = Math.sign(steps);
    return (shaft.counter + steps - gauge.limit(way)) * way > -1;
  };
  call.make();
}

/** The ramp that a step asks for, and whether the axis may refuse that. */
export function rampOf(rig, { speed, acceleration: name }) {
  const { gauge, options } = rig;
  const velocity = speed && gauge.velocity(SPEEDS[speed] ?? speed);
  return {
    velocity,
    acceleration: name && gauge.acceleration(ACCELERATIONS[name]),
    // A ramp that needs another divisor may be refused while the motor turns.
    isRefused: (call) =>
      velocity > options.maxVelocity || (name && gauge.choosesDivisors && !rig.wasQuietFor(call)),
  };
}

function move(rig, step, position, mode) {
  const { isRefused, ...ramp } = rampOf(rig, step);
  const [wait, isQueued] = [!step.noWait, step.queue];
  const whenBusy = isQueued ? 'queue' : 'replace';
  const call = rig.world.prepare(
    rig,
    { kind: 'move', position, isRelative: mode === 'relative', isQueued, wait, ...ramp },
    () => rig.axis.move(position, { ...ramp, mode, wait, whenBusy, owner: rig.owner }),
  );
  call.isOutOfRange = () => call.isOutside() || isRefused(call);
  call.check = (result) => checkMove(rig, call, result);
  return call;
}

function checkMove(rig, call, { outcome, value }) {
  if (outcome === 'interrupted') return;
  const resolutions = rig.resolutionsSince(call.atMs);
  const wasSent = call.frames.some((frame) => rig.means(value, frame.value, resolutions));
  if (!wasSent || call.ranAtMs === undefined)
    return rig.broken(2, `a move to ${value} was ${outcome}, but never ran`);
  if (outcome !== 'done') return;
  if (!rig.standsAt(value, call.firstRanAtMs))
    rig.broken(2, `a move was done, but the motor does not stand at ${value}`);
  const wasCutSince = rig.board.cuts.at(-1)?.atMs >= call.firstRanAtMs;
  if (!wasCutSince && !rig.hasSettings)
    rig.broken(2, `a move to ${value} was done on a module that had restarted unnoticed`);
}
