import fc from 'fast-check';
import { Op } from '../../../src/lib/protocol/instructions';
import { FAULTS } from './line-faults';

/** Below 1000, since a step's number is the last three digits of its target. */
export const MOST_STEPS = 120;

const upTo = (max) => fc.nat({ max });
const oneOf = (...values) => fc.constantFrom(...values);
const axis = upTo(2);
/** Both within a time-out and over several. */
const ms = fc.oneof(upTo(95), upTo(150), upTo(700));
const thousands = fc.integer({ min: -4, max: 4 });
const motion = {
  axis,
  thousands,
  wait: oneOf(true, true, false),
  whenBusy: oneOf('replace', 'queue'),
  ownSpeed: oneOf(false, false, true),
};

/** What flows do, and what happens to the machine, each with its weight. */
const STEPS = {
  move: [10, motion],
  moveBy: [5, motion],
  rawMoveBy: [4, { axis, thousands }],
  rotate: [3, motion],
  reference: [2, { axis, method: oneOf('set', 'switch') }],
  stop: [6, { axis, wait: fc.boolean() }],
  read: [8, { axis, parameters: fc.array(upTo(5), { minLength: 1, maxLength: 4 }) }],
  write: [3, { axis, parameter: upTo(2), value: upTo(3) }],
  writeEeprom: [1, { axis, value: upTo(1) }],
  badInput: [1, { axis, which: upTo(6) }],
  watch: [1, { axis }],
  redeploy: [1, { axis }],
  lineFault: [
    9,
    {
      kind: oneOf(...Object.keys(FAULTS)),
      on: oneOf('', '', '', 'MVP|RO|RFS', 'MST', 'GAP', 'GGP|13'),
      skip: upTo(3),
      times: oneOf(1, 1, 1, 1, 1, 1, 2, 2, 4),
      ms,
      seed: upTo(9999),
    },
  ],
  unplug: [1, { ms: fc.oneof(upTo(95), ms) }],
  powerCut: [1, { axis, ms }],
  powerDip: [1, { axis, opcode: oneOf(Op.MVP, Op.SAP, Op.GAP, Op.GGP), afterMs: upTo(2) }],
};

const pauseMs = fc.oneof(fc.constant(0), upTo(6), upTo(40), upTo(250));
const step = fc.oneof(
  ...Object.entries(STEPS).map(([name, [weight, fields]]) => ({
    weight,
    arbitrary: fc.record({ do: fc.constant(name), ...fields, pauseMs }, { noNullPrototype: true }),
  })),
);

/** Three axes on two modules, and what is done to them. Without `noisy`, only power fails. */
export function scenarios(framings = ['binary', 'binary', 'can', 'ascii']) {
  return fc.record(
    {
      framing: oneOf(...framings),
      firmware: oneOf('latest', '1.19'),
      baudRate: oneOf(115_200, 115_200, 9600),
      retries: oneOf(2, 2, 2, 0),
      closesEarly: oneOf(false, false, false, true),
      ownReplyIds: fc.boolean(),
      noisy: oneOf(false, true, true, true, true, true, true),
      steps: fc.array(step, { maxLength: MOST_STEPS, size: 'max' }),
    },
    { noNullPrototype: true },
  );
}
