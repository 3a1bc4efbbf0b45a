import fc from 'fast-check';
import { command } from '../../../../src/lib/protocol/command';
import { Op } from '../../../../src/lib/protocol/instructions';
import { GP } from '../../../../src/lib/protocol/parameter-numbers';
import { axis, ms, oneOf } from './fields';

/** Too short to be read, long enough on a fast line, and long enough on a slow one. */
const faultMs = fc.oneof(ms, oneOf(450, 600), oneOf(900, 1600));

const STRANGERS = {
  move: (motor, n) => command(Op.MVP, 1, motor, -500 - n),
  rotate: (motor, n) => command(Op.ROR, 0, motor, 100 + n),
  stop: (motor) => command(Op.MST, 0, motor),
};

export const MACHINE_STEPS = {
  block: {
    weight: 2,
    theme: 'blocks',
    fields: { axis, ms: faultMs },
    play: (rig, step) => hinder(rig, 'blocked', step.ms, true, false),
  },

  /** Less than the least tolerance, a little more than the usual one, and far more. */
  turnByHand: {
    weight: 1,
    theme: 'blocks',
    fields: { axis, fineSteps: oneOf(-150, 150, -700, 700, 5000) },
    play({ shaft, history }, { fineSteps }) {
      shaft.turnByHand(fineSteps);
      history.note('slip');
      history.note('byHand');
    },
  },

  driverFault: {
    weight: 2,
    theme: 'faults',
    fields: { axis, ms: faultMs, fault: oneOf('overtemperature', 'shortA') },
    play: (rig, step) => hinder(rig, 'driverFault', step.ms, step.fault, 'none'),
  },

  /** The driver needs 9 V, so at 7.5 V steps are lost above the usual `minSupply`. */
  supplyLoss: {
    weight: 1,
    theme: 'faults',
    fields: { axis, ms: faultMs, volts: oneOf(0, 0, 7.5) },
    play(rig, { ms: forMs = 0, volts = 0 }) {
      const { board, world } = rig;
      if (!board.hasSupply) return;
      board.setSupply(volts);
      world.mendAfter(forMs, rig, 'the supply is back', () => board.setSupply());
    },
  },

  /** The module stops the motor dead, and lets it go on when the switch is released. */
  limitSwitch: {
    weight: 2,
    theme: 'switches',
    fields: { axis, ms: faultMs, side: oneOf('leftSwitch', 'rightSwitch') },
    play: (rig, step) => hinder(rig, step.side, step.ms, true, null, 'limitSwitch'),
  },

  /** Another host, on an interface of its own. */
  stranger: {
    weight: 2,
    theme: 'strangers',
    fields: { axis, does: oneOf(...Object.keys(STRANGERS)) },
    play(rig, { does, n }) {
      const { module, witness } = rig.board;
      // In download mode its command would be stored, which no host can prevent.
      if (!module.isPowered || module.setting(GP.downloadMode) || witness.isDownloading) return;
      const frame = STRANGERS[does](rig.motor, n);
      module.execute(frame);
      rig.onStranger(frame);
    },
  },
};

function hinder(rig, control, forMs = 0, on, off, kind = control) {
  const { history, board, motor, world } = rig;
  const set = (isOn) => {
    board.module.control({ [control]: isOn ? on : off }, motor);
    history.set(kind, isOn);
  };
  if (history.isOn(kind)) return;
  set(true);
  world.mendAfter(forMs, rig, `${control} is over`, () => set(false));
}
