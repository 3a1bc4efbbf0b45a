import { Lifetime } from '../../../../src/lib/async/lifetime';
import { onArrival, onStall } from '../../../../src/lib/axis/events';
import { command } from '../../../../src/lib/protocol/command';
import { Op } from '../../../../src/lib/protocol/instructions';
import { AP } from '../../../../src/lib/protocol/parameter-numbers';
import { hasMisfitEncoder } from '../checks/failures';
import { LONGEST_TRANSIT_MS } from '../machine/line-time';
import { axis, rarely, upTo } from './fields';
import { MOTION_STEPS, readPosition } from './motions';

const BAD_INPUT = [
  (it) => it.move(NaN),
  (it) => it.move('12abc'),
  (it) => it.move(null),
  (it) => it.move(1_700_000_000_000),
  (it) => it.move(0, { velocity: -1 }),
  (it) => it.move(0, { acceleration: 0 }),
  (it) => it.rotate('fast'),
  (it) => it.move('nowhere'),
  (it) => it.move(0, { until: 'sunrise' }),
  (it) => it.rotate(1, { keepAliveMs: -1 }),
];
/** An axis can refuse these unasked only if it has a `maxVelocity`. */
const TOO_FAST = [(it) => it.move(0, { velocity: 2048 }), (it) => it.rotate(-5000)];

export const FLOW_STEPS = {
  badInput: {
    weight: 1,
    fields: { axis, which: upTo(BAD_INPUT.length + TOO_FAST.length - 1) },
    play(rig, { which = 0 }) {
      const { world } = rig;
      const choices = rig.options.maxVelocity ? [...BAD_INPUT, ...TOO_FAST] : BAD_INPUT;
      const before = world.frames;
      const call = world.call(rig, { kind: 'bad' }, () =>
        choices[which % choices.length](rig.axis),
      );
      call.check = () => rig.broken(6, 'bad input was accepted');
      if (world.frames !== before) rig.broken(6, 'bad input sent a frame');
    },
  },

  watch: {
    weight: 1,
    fields: { axis },
    play(rig) {
      if (unwatch(rig)) return;
      const { history, board, motor } = rig;
      const hadCause = () =>
        history.ever('stall', 'slip') ||
        (rig.spec.guard && history.ever('stranger')) ||
        hasMisfitEncoder(rig);
      rig.watchers.push(
        onStall(
          rig.axis,
          () => hadCause() || rig.broken(5, 'a stall was reported, though there was none'),
        ),
        onArrival(rig.axis, (position) => {
          const read = board.witness.answersTo(command(Op.GAP, AP.actualPosition, motor));
          if (!read.findLast(({ value }) => rig.means(position, value)))
            rig.broken(5, `an arrival was reported at ${position}, where the motor never was`);
        }),
      );
    },
  },

  /** A flow that waits for its motions, so that they get done, and start from rest. */
  awaitMotions: {
    weight: 3,
    fields: { axis },
    play: ({ world, history }) => world.pause(800, () => !history.isOn('motion')),
  },

  /** Only the nodes that use the axis are replaced. */
  redeploy: { weight: 1, fields: { axis }, play: endOwner },

  deploy: {
    weight: 2,
    theme: 'deploys',
    fields: { axis, wholeBus: rarely(2, true), microsteps: rarely(3, 16, 64, 256) },
    async play(rig, { wholeBus, microsteps }) {
      const { world, options } = rig;
      const isNew = microsteps && options.microsteps && microsteps !== options.microsteps;
      if (isNew) {
        options.microsteps = microsteps;
        rig.history.note('newMicrosteps');
      }
      await world.deploy(wholeBus ? undefined : rig);
      if (isNew) readPosition(rig);
    },
  },

  /** Node-RED restarts, and forgets all. What it still owed a module then, no host could make up. */
  restart: {
    weight: 1,
    theme: 'deploys',
    fields: { axis },
    async play(rig) {
      const { world } = rig;
      const { open, rigs, line, lineTime, clock } = world;
      MOTION_STEPS.stop.play(rig, { wait: true, stopsAll: true });
      await world.pause(800, () => open.size === 0);
      await world.pause(lineTime.slackMs);
      const isSound =
        line.armed.length === 0 && lineTime.isSound(clock.nowMs() - LONGEST_TRANSIT_MS);
      const isIdle =
        open.size === 0 && world.pending.size === 0 && !rigs.some(({ shaft }) => shaft.isMoving);
      if (isSound && isIdle) await world.deploy(undefined, { forgets: true });
    },
  },
};

export function unwatch(rig) {
  const watching = rig.watchers.splice(0);
  for (const unsubscribe of watching) unsubscribe();
  return watching.length > 0;
}

export function endOwner(rig) {
  rig.history.note('ownerEnded');
  rig.owner.end();
  rig.owner = new Lifetime();
}
