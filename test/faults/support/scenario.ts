import fc from 'fast-check';
import { PROGRAMS } from './machine/programs';
import { STEPS } from './steps';
import { oneOf, rarely, upTo } from './steps/fields';

/** Below 400, since a step's number is added to its target or its speed. */
const MOST_STEPS = 120;

const record = (fields) => fc.record(fields, { noNullPrototype: true });
const pauseMs = fc.oneof(fc.constant(0), upTo(6), upTo(40), upTo(250));

/** The `Gauge` makes an axis's options of this. With nothing set it is raw and has no limits. */
const axisSpec = record({
  units: oneOf(undefined, undefined, 'rev', 'mm', 'mm', 'deg', 'ml'),
  microsteps: oneOf(undefined, 16, 64, 'auto'),
  invert: rarely(3, true),
  limits: rarely(2, 'both', 'both', 'min', 'max'),
  rotary: rarely(4, true),
  backlash: rarely(4, -333, 333),
  keepsReference: rarely(2, true),
  capped: rarely(2, true),
  noVelocity: rarely(2, true),
  startsReferenced: oneOf(true, true, undefined),
  requireReference: rarely(5, true),
  encoder: rarely(2, 'builtIn', 'builtIn', 'builtIn', 'external', 'off'),
  tolerance: rarely(3, 300, 1500),
  corrections: rarely(3, 2),
  minSupply: rarely(3, 0, 10),
  guard: rarely(3, 50, 1000),
  outlivesClose: rarely(4, true),
});

const QUIRKS = [
  ...['targets24Bit', 'garbageRampMode', 'noTickTimer', 'searchBusyAfterStall'],
  ...['noMagnet', 'reversedEncoder', 'searchZeroesEncoder', 'noSupplyReading'],
];
/** Those of the line and the power are named twice, and so come in over half the scenarios. */
const THEMES = [
  ...new Set(Object.values(STEPS).flatMap(({ theme }) => theme ?? [])),
  'noise',
  'power',
];

/** Each of them for one time in `times`. */
const someOf = (times, values) =>
  fc.tuple(...values.map((it) => rarely(times, it))).map((all) => all.filter(Boolean));

const KINDS = Object.entries(STEPS).map(([name, { weight, theme, fields }]) => ({
  weight,
  theme,
  arbitrary: record({ do: fc.constant(name), ...fields, pauseMs }),
}));

function stepsOf(themes) {
  const step = fc.oneof(...KINDS.filter(({ theme }) => !theme || themes.includes(theme)));
  return fc
    .array(step, { maxLength: MOST_STEPS, size: 'max' })
    .map((all) => all.map((it, index) => ({ n: index + 1, ...it })));
}

/**
 * Three axes on two modules, and what is done to them. All but `steps` may be left out.
 * @param themes Of the steps. By default each scenario has a few of its own.
 */
export function scenarios(framings = ['binary', 'binary', 'can', 'ascii'], themes) {
  return record({
    framing: oneOf(...framings),
    firmware: rarely(2, '1.19'),
    baudRate: rarely(3, 9600),
    retries: rarely(4, 0),
    closesEarly: rarely(4, true),
    ownReplyIds: rarely(2, true),
    quirks: someOf(10, QUIRKS),
    stored: oneOf(...Object.keys(PROGRAMS)),
    axes: fc.tuple(axisSpec, axisSpec, axisSpec),
    steps: themes ? stepsOf(themes) : someOf(3, THEMES).chain(stepsOf),
  });
}
