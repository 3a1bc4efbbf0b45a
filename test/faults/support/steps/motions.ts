import fc from 'fast-check';
import { sendCommand } from '../../../../src/lib/axis/send-command';
import { stopAxes } from '../../../../src/lib/axis/stop';
import { command, sameCommand } from '../../../../src/lib/protocol/command';
import { Op } from '../../../../src/lib/protocol/instructions';
import { AP } from '../../../../src/lib/protocol/parameter-numbers';
import { SPEEDS } from '../machine/gauge';
import { LAP } from '../machine/shaft';
import { axis, oneOf, rarely, thousands } from './fields';
import { acceleration, rampOf } from './moves';

/** A free shaft meets its home flag within a turn, and never stalls. */
const SEARCH_LIMITS_MS = { switch: 4000, stall: 900, set: undefined };
const JOG_LEASE_MS = 200;

export const MOTION_STEPS = {
  rotate: {
    weight: 4,
    fields: {
      axis,
      way: oneOf(1, 1, -1, -1, 0),
      isFast: rarely(2, true),
      isCrawl: rarely(4, true),
      wait: rarely(2, true),
      keepAliveMs: rarely(3, 30, 150, 400),
      acceleration,
    },
    play: rotate,
  },

  /** A rotation that is renewed a few times within its lease, while the scenario goes on. */
  jog: {
    weight: 2,
    theme: 'sensors',
    fields: { axis, way: oneOf(1, -1), renewals: oneOf(1, 3, 6) },
    play(rig, step) {
      const renew = (left) => {
        if (!rig.world.isDeploying) rotate(rig, { ...step, keepAliveMs: JOG_LEASE_MS });
        if (left > 0) rig.world.later(JOG_LEASE_MS / 2, () => renew(left - 1));
      };
      renew(step.renewals);
    },
  },

  /** A rotary axis turns for days, up to the end of its counter or half as far. */
  turnForDays: {
    weight: 1,
    fields: { axis, way: oneOf(1, -1), toTheEnd: rarely(2, true) },
    async play(rig, step) {
      const { world, shaft, lineTime, options, history, clock } = rig;
      if (!options.period) return;
      const call = rotate(rig, { ...step, isFast: true });
      for (let hops = step.toTheEnd ? 2 : 1; hops > 0; hops--) {
        // The host must have seen the counter on its way, as it would in all that time.
        await world.pause(2 * lineTime.slackMs);
        const isOurs = rig.order.calls.includes(call) && rig.order.by === 'axis' && shaft.isMoving;
        const isSeen = lineTime.isCalm(clock.nowMs() - 2 * lineTime.slackMs);
        if (!isOurs || !isSeen || history.isOn('blocked') || history.ever('scaleWrite', 'program'))
          return;
        // There a raw move would be cut to 24 bits, and take hours.
        if (rig.board.quirks.includes('targets24Bit')) return;
        const goal = step.toTheEnd && hops === 1 ? LAP / 2 - 1000 : LAP / 4 + 100_000;
        if (Math.abs(call.direction * goal - shaft.counter) > LAP / 3) return;
        shaft.skipTo(call.direction * goal);
      }
    },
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
    fields: { axis, wait: fc.boolean(), acceleration, stopsAll: rarely(6, true) },
    play(rig, { wait = false, stopsAll, ...step }) {
      const others = stopsAll ? rig.world.rigs.filter((it) => it !== rig) : [];
      const { acceleration: deceleration } = rampOf(rig, step);
      for (const it of [rig, ...others]) noteStop(it);
      for (const { history } of others) history.begin('stopping');
      const call = rig.world.call(rig, { kind: 'stop', span: 'stopping', stopsAll }, () =>
        stopAxes(
          rig.axis,
          others.map((it) => it.axis),
          { wait, deceleration },
        ),
      );
      call.onEnd = () => others.forEach(({ history }) => history.end('stopping'));
      call.check = (position) => {
        // Its answer may wait for a set-up, while a stranger sets the motor going again.
        if (!wait || rig.history.since(call.atMs, 'stranger')) return;
        // Or a motion that was asked for later has started from there.
        const isFromThere = ({ atMs, counter, resolution }) =>
          atMs > call.atMs &&
          rig.means(position, counter, [resolution, ...rig.resolutionsSince(call.atMs)]);
        if ([...rig.starts, ...rig.beforeRecounts].some(isFromThere)) return;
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
  return rig.checks.speed.setpoints(call).some((it) => Math.abs(value - it) < 1);
}

function rotate(rig, step) {
  const { gauge, shaft } = rig;
  const { way = 0, isFast, isCrawl, wait = false, keepAliveMs, n } = step;
  const crawl = isCrawl && gauge.choosesDivisors && SPEEDS.crawl / (1 + (n % 12)) + n / 1000;
  const speed = way && (crawl || (isFast ? SPEEDS.usual : SPEEDS.slow) + n);
  const { isRefused, velocity, ...ramp } = rampOf(rig, { ...step, speed });
  const direction = way && way * gauge.sign;
  const call = rig.world.prepare(
    rig,
    { kind: 'rotate', velocity, direction, keepAliveMs, ...ramp },
    () => rig.axis.rotate(way * velocity, { ...ramp, wait, keepAliveMs, owner: rig.owner }),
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
  return call;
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
