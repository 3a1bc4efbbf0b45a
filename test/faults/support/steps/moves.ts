import fc from 'fast-check';
import { ACCELERATIONS, SPEEDS } from '../machine/gauge';
import { axis, ms, oneOf, rarely, thousands } from './fields';
import { aimAt, aimBy } from './targets';

/** It does not fit into 24 bits. */
const FAR_COUNTER = 9_600_000;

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
    fields: {
      ...fields,
      toLimit: rarely(7, 'minPosition', 'maxPosition'),
      toName: rarely(8, 'LOAD', 'PARK'),
      way: rarely(2, 'positive', 'negative'),
    },
    play: (rig, step) => moveTo(rig, step, rig.options[step.toLimit] ?? positionOf(rig, step)),
  },

  moveBy: { weight: 5, fields, play: moveBy },

  /** So slow that the axis's own pulse divisor misses the speed, and so only a short way. */
  crawl: {
    weight: 1,
    fields: { axis, noWait: fields.noWait, queue: fields.queue },
    play: (rig, step) => rig.gauge.choosesDivisors && moveBy(rig, { ...step, speed: 'crawl' }),
  },

  /** The input comes on before the move, on its way or too late, and may be too short to be read. */
  moveUntil: {
    weight: 4,
    theme: 'sensors',
    fields: { ...fields, afterMs: rarely(1, 0, 20, 60, 120, 300), ms },
    play(rig, { afterMs = 0, ms: forMs = 0, ...step }) {
      const { world, board, motor, history } = rig;
      const until = `IN${motor}`;
      const set = (isOn) => {
        board.module.control({ inputs: { [until]: isOn } });
        history.set('input', isOn);
      };
      const pulse = () => {
        set(true);
        world.mendAfter(forMs, rig, `${until} is off`, () => set(false));
      };
      if (afterMs === 0) pulse();
      else world.later(afterMs, pulse);
      moveTo(rig, { ...step, until }, positionOf(rig, step));
    },
  },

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
      if (!rig.board.quirks.includes('targets24Bit') || !rig.hasSettings || rig.options.period)
        return;
      if (rig.history.ever('scaleWrite', 'program', 'newMicrosteps', 'download')) return;
      moveTo(rig, step, rig.gauge.toPosition(FAR_COUNTER + step.n));
    },
  },
};

function positionOf({ gauge }, { thousands = 0, n }) {
  return gauge.position(thousands * 1000 + n);
}

function moveTo(rig, step, given) {
  const { options } = rig;
  const named = options.positions.find(({ name }) => name.toUpperCase() === step.toName);
  const { period } = options;
  const position = named?.position ?? (period ? ((given % period) + period) % period : given);
  const call = move(rig, step, named ? step.toName : position, { position, way: step.way });
  aimAt(rig, call, position);
  call.make();
}

export function moveBy(rig, step) {
  // With two at once, the second could start from a target that was never sent.
  if (rig.relative && !rig.relative.hasEnded) return;
  const position = positionOf(rig, step);
  rig.relative = move(rig, step, position, { position, isRelative: true });
  aimBy(rig, rig.relative, position);
  rig.relative.make();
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

function move(rig, step, given, target) {
  const { isRefused, ...ramp } = rampOf(rig, step);
  const [wait, isQueued] = [!step.noWait, step.queue];
  const options = {
    ...{ ...ramp, wait, way: target.way, until: step.until, owner: rig.owner },
    mode: target.isRelative ? 'relative' : 'absolute',
    whenBusy: isQueued ? 'queue' : 'replace',
  };
  const traits = { kind: 'move', ...target, ...ramp, until: step.until, isQueued, wait };
  const call = rig.world.prepare(rig, traits, () => rig.axis.move(given, options));
  call.isOutOfRange = () => call.isOutside() || isRefused(call);
  call.check = (result) => checkMove(rig, call, result);
  return call;
}

function checkMove(rig, call, { outcome, value }) {
  if (outcome === 'interrupted') return;
  const resolutions = rig.resolutionsSince(call.atMs);
  if (call.until && outcome === 'done') return checkTrigger(rig, call, value);
  // One that has only started may be on the first of two legs.
  const turn = outcome === 'started' && rig.options.backlash && value - rig.options.backlash;
  const wasSent = call.frames.some(
    (frame) =>
      rig.means(value, frame.value, resolutions) ||
      (Number.isFinite(turn) && rig.means(turn, frame.value, resolutions, 1)),
  );
  if (!wasSent || call.ranAtMs === undefined)
    return rig.broken(2, `a move to ${value} was ${outcome}, but never ran`);
  if (outcome !== 'done') return;
  if (!rig.standsAt(value, call.firstRanAtMs))
    rig.broken(2, `a move was done, but the motor does not stand at ${value}`);
  const wasCutSince = rig.board.cuts.at(-1)?.atMs >= call.firstRanAtMs;
  if (!wasCutSince && !rig.hasSettings)
    rig.broken(2, `a move to ${value} was done on a module that had restarted unnoticed`);
}

function checkTrigger(rig, call, value) {
  if (!rig.history.since(call.atMs, 'input'))
    rig.broken(2, 'a move until an input was done, though that never came on');
  else if (!rig.standsAt(value, call.atMs))
    rig.broken(2, `a move until an input was done, but the motor does not stand at ${value}`);
}
