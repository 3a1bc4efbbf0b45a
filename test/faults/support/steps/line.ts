import fc from 'fast-check';
import { Op } from '../../../../src/lib/protocol/instructions';
import { FAULTS } from '../line-faults';
import { RECOVERY_MS } from '../machine/line-time';
import { axis, ms, oneOf, upTo } from './fields';

/** A restart is told from the module's uptime, which has to be longer than a frame's delay. */
const SHORTEST_UPTIME_MS = 1500;

export const LINE_STEPS = {
  lineFault: {
    weight: 12,
    theme: 'noise',
    fields: {
      kind: oneOf(...Object.keys(FAULTS)),
      on: oneOf('', '', '', 'MVP|RO|RFS', 'MST', 'GAP', 'SAP', 'GGP|13'),
      skip: upTo(3),
      times: oneOf(1, 1, 1, 1, 1, 1, 2, 2, 4),
      ms,
      seed: upTo(9999),
    },
    play({ world }, { kind, on = '', ...options }) {
      world.line.inject(kind, { ...options, on: new RegExp(`^(${on})`) });
    },
  },

  unplug: {
    weight: 1,
    theme: 'noise',
    fields: { ms: fc.oneof(upTo(95), ms) },
    play({ world: { line, lineTime, clock } }, { ms: forMs = 0 }) {
      if (line.port !== 'plugged') return;
      line.faultsFired++;
      line.unplug();
      lineTime.noteFault(forMs + RECOVERY_MS / 2);
      clock.after(forMs, () => line.plugIn());
    },
  },

  powerCut: { weight: 1, theme: 'power', fields: { axis, ms }, play: cutPower },

  /** A restart that costs no frame, right before or after one. */
  powerDip: {
    weight: 1,
    theme: 'power',
    fields: { axis, opcode: oneOf(Op.MVP, Op.SAP, Op.GAP, Op.GGP), afterMs: upTo(2) },
    play(rig, { opcode, afterMs = 0 }) {
      const { world, board } = rig;
      const unsubscribe = world.line.sent.on(({ address, command: frame }) => {
        if (address !== board.address || frame.opcode !== opcode) return;
        unsubscribe();
        world.later(afterMs, () => cutPower(rig, {}));
      });
    },
  },
};

function cutPower(rig, { ms: forMs = 0 }) {
  const { board, clock, world } = rig;
  if (clock.nowMs() < board.cuts.at(-1)?.backAtMs + SHORTEST_UPTIME_MS) return;
  world.trace?.note('the power goes', rig);
  board.cutPower(forMs);
}
