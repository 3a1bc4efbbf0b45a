import assert from 'node:assert/strict';
import { onArrival } from '../../src/lib/axis/events';
import { carriage } from '../shaft/support';

/** Fast, so that a test needs few looks at the motor. */
const BRISK = { maxVelocity: 60, velocity: 40, acceleration: 800 };
/** One microstep of the carriage. */
export const STEP_MM = 1 / 6400;
export const [STOPPED, REPLACED] = ['stopped', 'replaced'].map((reason) => ({
  outcome: 'interrupted',
  reason,
}));

/** Runs a test on a plain axis and on an inverted one. */
export function eitherWay(title, test) {
  it(title, () => test(false));
  it(`${title}, inverted`, () => test(true));
}

/** A carriage whose `place`, `speed` and `path` are the shaft's, in the axis's sense. */
export async function machine(options = {}, moduleOptions = {}) {
  const m = await carriage({ ...BRISK, ...options }, moduleOptions);
  const perTurn = (options.invert ? -1 : 1) * (options.travelPerRev ?? 8);
  return Object.assign(m, {
    place: () => m.state().turns * perTurn + 0,
    speed: () => m.state().turnsPerSecond * perTurn + 0,
    /** From now on: each direction that the shaft takes, and how far it gets. */
    path() {
      const path = { directions: [], lowest: m.place(), highest: m.place() };
      m.module.executed.on(() => {
        const direction = Math.sign(m.speed());
        if (direction && direction !== path.directions.at(-1)) path.directions.push(direction);
        path.lowest = Math.min(path.lowest, m.place());
        path.highest = Math.max(path.highest, m.place());
      });
      return path;
    },
    /** What a position-reached node would tell from now on. */
    arrivals() {
      const positions = [];
      onArrival(m.axis, (position) => positions.push(position));
      return positions;
    },
    async staysStill(ms = 200) {
      const before = m.state().turns;
      await m.wait(ms);
      assert.deepEqual([m.state().turns, m.state().moving], [before, false]);
    },
  });
}
