import assert from 'node:assert/strict';
import { Bus } from '../../src/lib/bus';
import { SimulatedLine } from '../../src/lib/simulator/line/line';
import { byteLink } from '../../src/lib/transport/create-link';
import { QuickClock } from '../faults/support/quick-clock';

const MICROSTEPS_PER_TURN = 51_200;
const [SAP, ACTUAL_POSITION] = [5, 1];
const HOUR_MS = 3_600_000;

/**
 * A table behind a gear of `teeth` to 10, on a clock that gets through days. The expected angles
 * are worked out in whole numbers, so they cannot drift along with the axis's.
 */
export async function turntable({ teeth = 37, pollIntervalMs = 60_000, ...options } = {}) {
  const clock = new QuickClock();
  const line = new SimulatedLine({ clock, baudRate: 115_200 });
  const module = line.add(1);
  const bus = new Bus({ link: byteLink(line.channel(), clock), clock, pollIntervalMs });
  const axis = bus.axis({
    ...{ unit: 'deg', travelPerRev: 3600 / teeth, period: 360, requireReference: true },
    ...{ maxVelocity: 900, velocity: 900, acceleration: 9000, ...options },
  });
  const run = (promise) => clock.run(promise, 3 * HOUR_MS);
  await run(axis.reference({ method: 'set' }));

  const periodSteps = (MICROSTEPS_PER_TURN * teeth) / 10;
  const steps = () => (options.invert ? -1 : 1) * module.state().turns * MICROSTEPS_PER_TURN;
  const table = {
    ...{ clock, module, axis, run, periodSteps, steps },
    rebases: 0,
    /** In microsteps, of the shaft from an angle. */
    missFrom(degrees) {
      const miss = Math.abs(steps() - (degrees * periodSteps) / 360) % periodSteps;
      return Math.min(miss, periodSteps - miss);
    },
  };
  module.executed.on(({ command: { opcode, type } }) => {
    if (opcode !== SAP || type !== ACTUAL_POSITION) return;
    assert.equal(module.state().moving, false, 'The counter was set while the motor turned.');
    table.rebases++;
  });
  return table;
}

/**
 * Indexes a table of seven stations one way, by distance and by position at random.
 * @param stride How many stations an index by distance goes on.
 */
export async function index({ count, seed, stride = 1, direction = 1, onProgress, ...options }) {
  const table = await turntable(options);
  const { axis, run, periodSteps } = table;
  const way = direction > 0 ? 'positive' : 'negative';
  let [stations, worstMiss, arrivals, random] = [0, 0, 0, seed];
  axis.motor.arrived.on(() => arrivals++);
  for (let done = 1; done <= count; done++) {
    random = (Math.imul(random, 1_664_525) + 1_013_904_223) >>> 0;
    // A move to a position would wipe out what those by distance have let build up, so it is rare.
    const isAbsolute = done > count * 0.9 && random >>> 31 === 1;
    stations += direction * (isAbsolute ? 1 : stride);
    const { outcome } = await run(
      isAbsolute
        ? axis.move(((((stations % 7) + 7) % 7) * 360) / 7, { way })
        : axis.move((direction * stride * 360) / 7, { mode: 'relative' }),
    );
    const miss = Math.abs(table.steps() - (stations * periodSteps) / 7);
    assert.ok(outcome === 'done' && miss <= 1, `Index ${done} is ${outcome} and ${miss} off.`);
    worstMiss = Math.max(worstMiss, miss);
    onProgress?.(done);
  }
  assert.deepEqual([arrivals, axis.isReferenced], [count, true]);
  const laps = Math.abs(table.steps()) / 2 ** 32;
  return { indexes: count, laps, rebases: table.rebases, worstMiss };
}

/** Lets the table turn without a rest, reads its angle, and then sends it to 90°. */
export async function spin({ hours, direction = 1, ...options }) {
  const table = await turntable(options);
  const { axis, clock, run } = table;
  await run(axis.rotate(direction * 900));
  await clock.advance(hours * HOUR_MS);
  assert.deepEqual([axis.state, table.rebases], ['rotating', 0]);
  const laps = (direction * table.steps()) / 2 ** 32;
  const missOfReading = table.missFrom(await run(axis.stop()));
  await run(axis.move(90));
  const missOfMove = table.missFrom(90);
  assert.ok(Math.max(missOfReading, missOfMove) <= 1, `${missOfReading} and ${missOfMove} off.`);
  assert.equal(axis.isReferenced, true);
  return { hours, laps, rebases: table.rebases, missOfReading, missOfMove };
}
