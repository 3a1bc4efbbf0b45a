import { onArrival, onStall } from '../../../src/lib/axis/events';
import { sendCommand } from '../../../src/lib/axis/send-command';
import { Lifetime } from '../../../src/lib/async/lifetime';
import { getParameter, setParameter } from '../../../src/lib/parameters/access';
import { command, sameCommand } from '../../../src/lib/protocol/command';
import { Op } from '../../../src/lib/protocol/instructions';

/** The first three can be written. Some read alike, as a duplicate would make them. */
const PARAMETERS = [204, 214, 130, 1, 6, 140];
/** Kept in EEPROM, and of no effect here. */
const COORDINATE_STORAGE = 84;
/** A restart is told from the module's uptime, which has to be longer than a frame's delay. */
const SHORTEST_UPTIME_MS = 1500;

const BAD_INPUT = [
  (axis) => axis.move(NaN),
  (axis) => axis.move('12abc'),
  (axis) => axis.move(null),
  (axis) => axis.move(1_700_000_000_000),
  (axis) => axis.move(500, { velocity: 2048 }),
  (axis) => axis.move(500, { acceleration: 0 }),
  (axis) => axis.rotate(-5000),
];

/**
 * What each step of a scenario does, and what must be true when its call ends. The step's number is
 * worked into its target or speed, so that the witness can tell whose frame it sees.
 */
export const ACTIONS = {
  move(world, rig, step, number) {
    const target = step.thousands * 1000 + number;
    const frame = command(Op.MVP, 0, rig.motor, target);
    rig.targets.push(target);
    const call = world.call(rig, { explains: (it) => sameCommand(it, frame) }, () =>
      rig.axis.move(target, motionOptions(rig, step)),
    );
    call.check = (result) => checkMove(world, rig, call, result);
  },

  moveBy(world, rig, step, number) {
    // With two at once, the witness could not tell their frames apart.
    if (rig.relative && !rig.relative.hasEnded) return;
    const distance = step.thousands * 1000 + number;
    const explains = (frame) => {
      if (call.frame) return sameCommand(frame, call.frame);
      const read = rig.witness.answersSince(command(Op.GAP, 1, rig.motor), call.atMs);
      const sent = rig.witness.calls.map((it) => it.frame?.value);
      const from = [...read, ...rig.targets, ...sent];
      return frame.opcode === Op.MVP && frame.type === 0 && from.includes(frame.value - distance);
    };
    const call = world.call(rig, { explains }, () =>
      rig.axis.move(distance, { ...motionOptions(rig, step), mode: 'relative' }),
    );
    call.check = (result) => checkMove(world, rig, call, result);
    rig.relative = call;
  },

  rawMoveBy(world, rig, { thousands }, number) {
    const frame = command(Op.MVP, 1, rig.motor, thousands * 1000 + number);
    const call = world.call(rig, { explains: (it) => sameCommand(it, frame), isOnce: true }, () =>
      sendCommand(rig.axis, frame, { owner: rig.owner }),
    );
    call.check = () => call.ranAtMs !== undefined || world.broken(5, 'a lost move was confirmed');
  },

  rotate(world, rig, step, number) {
    const speed = 300 + number;
    const frame = command(step.thousands < 0 ? Op.ROL : Op.ROR, 0, rig.motor, speed);
    world.call(rig, { explains: (it) => sameCommand(it, frame), isRotation: true }, () =>
      rig.axis.rotate(step.thousands < 0 ? -speed : speed, { wait: step.wait, owner: rig.owner }),
    );
  },

  reference(world, rig, { method }, offset) {
    if (rig.search && !rig.search.hasEnded) return;
    const explains = ({ opcode }) => method === 'switch' && opcode === Op.RFS;
    const speeds = { searchVelocity: 2000, switchVelocity: 1000 };
    rig.search = world.call(rig, { explains, isOnce: true, isSearch: true }, () =>
      rig.axis.reference({ method, offset, ...speeds, owner: rig.owner }),
    );
    const { atMs } = rig.search;
    rig.search.check = ({ outcome, value }) => {
      if (outcome === 'done' && !rig.witness.standsAt(rig.motor, value, atMs))
        world.broken(2, `a reference was done, but not at ${value}`);
    };
  },

  stop(world, rig, { wait }) {
    rig.witness.noteStop(rig.motor);
    const call = world.call(rig, {}, () => rig.axis.stop({ wait }));
    call.check = (position) => {
      if (wait && !rig.witness.standsAt(rig.motor, position, call.atMs))
        world.broken(3, `a stop ended, but the motor does not stand at ${position}`);
    };
  },

  read(world, rig, { parameters }) {
    for (const parameter of parameters.map((index) => PARAMETERS[index])) {
      const call = world.call(rig, {}, () => getParameter(rig.axis, { parameter }));
      call.check = ({ value }) => {
        const given = rig.witness.answersSince(command(Op.GAP, parameter, rig.motor), call.atMs);
        if (!given.includes(value)) world.broken(5, `GAP ${parameter} gave ${value}, not ${given}`);
      };
    }
  },

  write(world, rig, step) {
    const [parameter, value] = [PARAMETERS[step.parameter], step.value + 1];
    const call = world.call(rig, {}, () => setParameter(rig.axis, { parameter }, value));
    call.check = () => {
      const written = rig.witness.answersSince(command(Op.SAP, parameter, rig.motor), call.atMs);
      if (!written.includes(value)) world.broken(5, `a lost SAP ${parameter} was confirmed`);
    };
  },

  writeEeprom(world, rig, { value }) {
    const frame = command(Op.SGP, COORDINATE_STORAGE, 0, value);
    world.call(rig, { explains: (it) => sameCommand(it, frame) }, () =>
      setParameter(rig.axis, { scope: 'global', parameter: COORDINATE_STORAGE }, value),
    );
  },

  badInput(world, rig, { which }) {
    const before = world.frames;
    const call = world.call(rig, { isBad: true }, () => BAD_INPUT[which](rig.axis));
    call.check = () => world.broken(6, 'bad input was accepted');
    if (world.frames !== before) world.broken(6, 'bad input sent a frame');
  },

  watch(world, rig) {
    const watching = rig.watchers.splice(0);
    for (const unsubscribe of watching) unsubscribe();
    if (watching.length > 0) return;
    rig.watchers.push(
      onStall(rig.axis, () => world.broken(5, 'a stall was reported, though there was none')),
      onArrival(rig.axis, (position) => {
        if (!rig.witness.answersSince(command(Op.GAP, 1, rig.motor), 0).includes(position))
          world.broken(5, `an arrival was reported at ${position}, where the motor never was`);
      }),
    );
  },

  redeploy(world, rig) {
    rig.owner.end();
    rig.owner = new Lifetime();
  },

  lineFault({ line, noisy }, rig, { kind, on, ...options }) {
    if (noisy) line.inject(kind, { ...options, on: new RegExp(`^(${on})`) });
  },

  unplug({ line, clock, noisy }, rig, { ms }) {
    if (!noisy || line.port !== 'plugged') return;
    line.faultsFired++;
    line.unplug();
    clock.after(ms, () => line.plugIn());
  },

  powerCut({ clock }, { witness, motors }, { ms }) {
    const { module, cuts } = witness;
    const last = cuts.at(-1);
    if (last && clock.nowMs() < last.backAtMs + SHORTEST_UPTIME_MS) return;
    witness.noteCut(motors);
    cuts.at(-1).backAtMs = clock.nowMs() + ms;
    module.control({ power: ms === 0 ? 'cycle' : false });
    if (ms > 0) clock.after(ms, () => module.control({ power: true }));
  },

  /** A restart that costs no frame, right before or after one. */
  powerDip(world, rig, { opcode, afterMs }) {
    const unsubscribe = world.line.sent.on(({ address, command: frame }) => {
      if (address !== rig.axis.config.address || frame.opcode !== opcode) return;
      unsubscribe();
      if (world.isPlaying)
        world.clock.after(afterMs, () => ACTIONS.powerCut(world, rig, { ms: 0 }));
    });
  },
};

function motionOptions({ owner }, { wait, whenBusy, ownSpeed }) {
  return { wait, whenBusy, owner, velocity: ownSpeed ? 900 : undefined };
}

function checkMove(world, { witness, motor }, call, { outcome, value }) {
  if (outcome === 'interrupted') return;
  if (value !== call.frame?.value || call.ranAtMs === undefined)
    return world.broken(2, `a move to ${value} was ${outcome}, but never ran`);
  if (outcome !== 'done') return;
  if (!witness.standsAt(motor, value, call.ranAtMs))
    world.broken(2, `a move was done, but the motor does not stand at ${value}`);
  const wasCutSince = witness.cuts.at(-1)?.atMs >= call.ranAtMs;
  if (!wasCutSince && !witness.hasSettings(motor))
    world.broken(2, `a move to ${value} was done on a module that had restarted unnoticed`);
}
