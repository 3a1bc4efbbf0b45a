import fc from 'fast-check';
import { sendCommand } from '../../../../src/lib/axis/send-command';
import { command, sameCommand } from '../../../../src/lib/protocol/command';
import { Op } from '../../../../src/lib/protocol/instructions';
import { AP } from '../../../../src/lib/protocol/parameter-numbers';
import { SPEEDS } from '../machine/gauge';
import { axis, oneOf, rarely, thousands } from './fields';
import { acceleration, rampOf } from './moves';

/** A free shaft meets its home flag within a turn, and never stalls. */
const SEARCH_LIMITS_MS = { switch: 4000, stall: 900, set: undefined };

export const MOTION_STEPS = {
  rotate: {
    weight: 4,
    fields: {
      axis,
      way: oneOf(1, 1, -1, -1, 0),
      isFast: rarely(2, true),
      wait: rarely(2, true),
      acceleration,
    },
    play: rotate,
  },

  rawMoveBy: {
    weight: 3,
    fields: { axis, thousands },
    play(rig, { thousands: distance, n }) {
      // A raw distance is in microsteps, of which a turn may have few.
      const frame = command(Op.MVP, 1, rig.motor, distance * (rig.spec.units ? 0 : 1000) + n);
      const traits = {
        kind: 'raw',
        explains: (it) => sameCommand(it, frame),
        isOnce: true,
        direction: Math.sign(frame.value),
      };
      const call = rig.world.call(rig, traits, () =>
        sendCommand(rig.axis, frame, { owner: rig.owner }),
      );
      call.check = () => call.ranAtMs !== undefined || rig.broken(5, 'a lost move was confirmed');
    },
  },

  reference: {
    weight: 3,
    fields: {
      axis,
      method: oneOf('set', 'set', 'set', 'switch', 'switch', 'stall'),
      thousands: rarely(5, -14, 3, 18),
    },
    play: reference,
  },

  stop: {
    weight: 5,
    fields: { axis, wait: fc.boolean() },
    play(rig, { wait = false }) {
      noteStop(rig);
      const call = rig.world.call(rig, { kind: 'stop', span: 'stopping' }, () =>
        rig.axis.stop({ wait }),
      );
      call.check = (position) => {
        // Its answer may wait for a set-up, while a stranger sets the motor going again.
        if (!wait || rig.history.since(call.atMs, 'stranger')) return;
        // Or a motion that was asked for later has just started from there.
        const { lastStart } = rig;
        if (
          lastStart?.atMs > call.atMs &&
          rig.means(position, lastStart.counter, rig.resolutionsSince(call.atMs))
        )
          return;
        if (!rig.standsAt(position, call.atMs))
          rig.broken(3, `a stop ended, but the motor does not stand at ${position}`);
      };
    },
  },

  position: { weight: 2, fields: { axis }, play: readPosition },
};

export function noteStop(rig) {
  rig.board.witness.owedStops.add(rig.motor);
  rig.history.note('stop');
  for (const call of rig.motions) call.stopped = true;
}

/** Whether a frame turns the motor that way, at that velocity to the nearest step or the one below. */
function turnsAt(rig, call, { opcode, value }) {
  const { gauge, history } = rig;
  if (opcode !== Op.ROR && opcode !== Op.ROL) return false;
  if (Math.sign(opcode === Op.ROR ? value : -value) !== call.direction) return false;
  const isScaleKnown = rig.resolutionsSince(call.atMs).length === 1 && !history.isOn('program');
  if (!isScaleKnown && !gauge.isInternal) return true;
  return Math.abs(value - gauge.toRawSpeed(call.velocity)) < 1;
}

function rotate(rig, step) {
  const { gauge, shaft } = rig;
  const { way = 0, isFast, wait = false, n } = step;
  const speed = way && (isFast ? SPEEDS.usual : SPEEDS.slow) + n;
  const { isRefused, velocity, ...ramp } = rampOf(rig, { ...step, speed });
  const direction = way && way * gauge.sign;
  const call = rig.world.prepare(rig, { kind: 'rotate', velocity, direction, ...ramp }, () =>
    rig.axis.rotate(way * velocity, { ...ramp, wait, owner: rig.owner }),
  );
  const hasEnd = way !== 0 && Number.isFinite(gauge.limit(direction));
  const isEnd = (value, resolution) => Math.abs(gauge.limit(direction, resolution) - value) < 1;
  // With a soft limit ahead it has to be a move, which the module ends even if the host dies.
  call.explains = (frame) =>
    hasEnd
      ? frame.opcode === Op.MVP &&
        rig.resolutionsSince(call.atMs).some((it) => isEnd(frame.value, it))
      : turnsAt(rig, call, frame);
  const isPastEnd = () =>
    !rig.wasQuietFor(call) || (shaft.counter - gauge.limit(direction)) * direction > -1;
  call.isOutOfRange = () => isRefused(call) || (hasEnd && isPastEnd());
  call.make();
}

export function reference(rig, { method, thousands: offset = 0, n }) {
  const { gauge } = rig;
  if (rig.search && !rig.search.hasEnded) return;
  const position = gauge.position(offset * 1000 + n);
  const velocity = gauge.velocity(SPEEDS.top);
  const options = {
    ...{ method, offset: position, timeoutMs: SEARCH_LIMITS_MS[method] },
    ...{ searchVelocity: velocity, switchVelocity: gauge.velocity(SPEEDS.own) },
  };
  const traits = { kind: 'reference', span: 'reference', method, position, velocity };
  const call = rig.world.prepare(rig, traits, () =>
    rig.axis.reference({ ...options, owner: rig.owner }),
  );
  call.isOnce = method === 'switch';
  call.direction = method === 'stall' ? -gauge.sign : undefined;
  call.explains = (frame) =>
    method === 'stall' ? turnsAt(rig, call, frame) : method === 'switch' && frame.opcode === Op.RFS;
  call.check = ({ outcome, value }) => {
    if (outcome === 'done' && !rig.standsAt(value, call.atMs))
      rig.broken(2, `a reference was done, but not at ${value}`);
  };
  rig.search = call;
  call.make();
}

export function readPosition(rig) {
  const { board, motor, history } = rig;
  const call = rig.world.call(rig, { kind: 'position' }, () => rig.axis.position());
  call.check = (position) => {
    const read = board.witness.answersSince(command(Op.GAP, AP.actualPosition, motor), call.atMs);
    const isRescaled = history.since(call.atMs, 'scaleWrite');
    const resolutions = isRescaled ? undefined : rig.resolutionsSince(call.atMs);
    if (!read.some((counter) => rig.means(position, counter, resolutions)))
      rig.broken(5, `the position was given as ${position}, where the motor never was`);
  };
}
