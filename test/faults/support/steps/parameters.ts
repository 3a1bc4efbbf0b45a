import fc from 'fast-check';
import { getParameter, setParameter } from '../../../../src/lib/parameters/access';
import { command } from '../../../../src/lib/protocol/command';
import { Op } from '../../../../src/lib/protocol/instructions';
import { AP, GP } from '../../../../src/lib/protocol/parameter-numbers';
import { axis, oneOf, upTo } from './fields';

/** The first three can be written. Some read alike, as a duplicate would make them. */
const PARAMETERS = [204, 214, 130, 1, 6, 140];
/** What a step may make of each, so that a motion still takes seconds at most. */
const SCALE_RANGES = { microstepResolution: [3, 8], rampDivisor: [3, 9], pulseDivisor: [2, 8] };

export const PARAMETER_STEPS = {
  read: {
    weight: 6,
    fields: { axis, parameters: fc.array(oneOf(...PARAMETERS), { minLength: 1, maxLength: 4 }) },
    play(rig, { parameters }) {
      for (const parameter of parameters) {
        const call = rig.world.call(rig, { kind: 'read' }, () =>
          getParameter(rig.axis, { parameter }),
        );
        call.check = ({ value }) => {
          const given = rig.board.witness.answersSince(
            command(Op.GAP, parameter, rig.motor),
            call.atMs,
          );
          if (!given.includes(value)) rig.broken(5, `GAP ${parameter} gave ${value}, not ${given}`);
        };
      }
    },
  },

  write: {
    weight: 3,
    fields: { axis, parameter: oneOf(...PARAMETERS.slice(0, 3)), value: oneOf(1, 2, 3, 4) },
    play(rig, { parameter, value }) {
      const call = write(rig, { parameter }, value);
      call.check = () => {
        const written = rig.board.witness.answersSince(
          command(Op.SAP, parameter, rig.motor),
          call.atMs,
        );
        if (!written.includes(value)) rig.broken(5, `a lost SAP ${parameter} was confirmed`);
      };
    },
  },

  /** The parameter is kept in EEPROM, and has no effect here. */
  writeEeprom: {
    weight: 1,
    fields: { axis, value: upTo(1) },
    play(rig, { value = 0 }) {
      const parameter = GP.coordinateStorage;
      const traits = { write: command(Op.SGP, parameter, 0, value) };
      rig.board.witness.globalWrites.push(
        write(rig, { scope: 'global', parameter }, value, traits),
      );
    },
  },

  writeSpeed: {
    weight: 3,
    theme: 'ramps',
    fields: { axis, value: oneOf(200, 600, 1800, 2047) },
    play(rig, { value }) {
      const { gauge, history } = rig;
      const call = writeRamp(rig, AP.maxVelocity, value);
      const isTooFast = () =>
        value > gauge.topRawSpeed ||
        // Its set-up is still to come, and with it the scale that the value is meant in.
        (gauge.choosesDivisors && history.ever('cut'));
      call.isOutOfRange = isTooFast;
      rig.checks.speed.writes.push(call);
    },
  },

  writeAcceleration: {
    weight: 3,
    theme: 'ramps',
    fields: { axis, value: oneOf(60, 200, 1000) },
    play(rig, { value }) {
      const call = writeRamp(rig, AP.maxAcceleration, value);
      // A gentler ramp may not stop before a limit.
      call.needsRest = rig.gauge.hasLimits;
      call.isOutOfRange = () => rig.gauge.hasLimits && !rig.wasQuietFor(call);
    },
  },

  writeScale: {
    weight: 3,
    theme: 'scales',
    fields: { axis, parameter: oneOf(...Object.keys(SCALE_RANGES)), by: oneOf(-1, 1) },
    play(rig, { parameter, by }) {
      const [least, most] = SCALE_RANGES[parameter];
      const value = Math.max(least, Math.min(most, rig.shaft.register(AP[parameter]) + by));
      write(rig, { parameter: AP[parameter] }, value, { span: 'scaleWrite', needsRest: true });
    },
  },
};

function write(rig, key, value, traits) {
  const start = () => setParameter(rig.axis, key, value);
  return rig.world.call(rig, { kind: 'write', value, ...traits }, start);
}

function writeRamp(rig, parameter, value) {
  return write(rig, { parameter }, value, { span: 'rampWrite' });
}
