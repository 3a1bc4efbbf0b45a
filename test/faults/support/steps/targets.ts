import { command } from '../../../../src/lib/protocol/command';
import { Op } from '../../../../src/lib/protocol/instructions';
import { AP } from '../../../../src/lib/protocol/parameter-numbers';
import { LAP } from '../machine/shaft';

const NOISE = 1e-3;

const isMove = ({ opcode, type }) => opcode === Op.MVP && type === 0;
const apart = (a, b) => Math.abs(a - b - Math.round((a - b) / LAP) * LAP);

/** Says which frames a move to a position asks for, and when it may be refused. */
export function aimAt(rig, call, position) {
  const { gauge, options } = rig;
  const isTarget = (place, counter) =>
    rig.resolutionsSince(call.atMs).some((resolution) => {
      const exact = gauge.toCounter(place, resolution);
      // Next to a limit it is rounded inwards.
      const isAtLimit = [1, -1].some((way) => Math.abs(gauge.limit(way, resolution) - exact) < 1);
      return gauge.miss(place, counter, resolution) < (isAtLimit ? 1 : 0.5 + NOISE);
    });
  const places = [position, position - backlashOf(rig, call)];
  call.endsAt = (counter) => isTarget(position, counter);
  call.explains = (frame) => isMove(frame) && places.some((it) => isTarget(it, frame.value));
  call.isOutside = () => places.some((it) => it < options.minPosition || it > options.maxPosition);
}

/** The same for a move by a distance. Once a frame is surely its own, it has to keep to that end. */
export function aimBy(rig, call, distance) {
  const { gauge, shaft, board, motor, motions } = rig;
  const backlash = backlashOf(rig, call);
  const counters = (opcode) =>
    board.witness.answersSince(command(opcode, AP.actualPosition, motor), call.atMs);
  const isReachedBy = (travel, counter) => {
    const sent = motions.flatMap((it) => (it === call ? [] : it.frames.map(({ value }) => value)));
    const asked = motions.filter((it) => it.kind === 'move' && !it.isRelative);
    return rig.resolutionsSince(call.atMs).some((resolution) => {
      const from = counter - gauge.toCounter(travel, resolution);
      // The fraction of the last target is carried over, and the sum is rounded.
      const within = gauge.isWhole ? NOISE : 1 + NOISE;
      // A move may be replaced before the frame of its last leg.
      const ends = sent.map((it) => it + gauge.toCounter(rig.options.backlash ?? 0, resolution));
      const starts = [...counters(Op.GAP), ...counters(Op.SAP), ...sent, ...ends];
      // The counter may have been rebased since the arrival that the move sets out from.
      if (!shaft.isMoving) starts.push(shaft.counter);
      return (
        starts.some((start) => apart(start, from) < within) ||
        asked.some((it) => gauge.miss(it.position, from, resolution) < within)
      );
    });
  };
  call.endsAt = (counter) => isReachedBy(distance, counter);
  call.explains = (frame) => {
    if (!isMove(frame)) return false;
    if (!call.ownFrame) return [0, backlash].some((it) => isReachedBy(distance - it, frame.value));
    const gap = apart(frame.value, call.ownFrame.value);
    const isPlay = (resolution) =>
      Math.abs(gap - Math.abs(gauge.toCounter(backlash, resolution))) < 1;
    return gap === 0 || (backlash !== 0 && rig.resolutionsSince(call.atMs).some(isPlay));
  };
  call.isOutside = () => {
    if (!rig.wasQuietFor(call)) return gauge.hasLimits;
    // From outside the range, a move towards it has to be accepted, unless it needs two legs.
    const steps = gauge.toCounter(distance);
    const isPast = (travel, way) => (shaft.counter + travel - gauge.limit(way)) * way > -1;
    const turn = gauge.toCounter(distance - backlash);
    const needsTurn = distance * backlash < 0;
    const isOut = (travel) => isPast(travel, 1) || isPast(travel, -1);
    return isPast(steps, Math.sign(steps)) || (needsTurn && [turn, steps].some(isOut));
  };
}

/** A move that may end anywhere has only one leg. */
function backlashOf({ options }, call) {
  return call.until ? 0 : (options.backlash ?? 0);
}
