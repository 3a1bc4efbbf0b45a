import assert from 'node:assert/strict';
import { setParameter } from '../../src/lib/parameters/access';
import { sendCommand } from '../../src/lib/axis/send-command';
import { assertAtMost, assertNear, carriage, MM_PER_SECOND_PER_UNIT, settled } from './support';

const BRISK = { maxVelocity: 40, velocity: 40, acceleration: 400 };
const LIMITED = { ...BRISK, minPosition: -100, maxPosition: 100 };
/** One step of the module's speed value at this `maxVelocity`, in mm/s. */
const SPEED_STEP = 0.04;

describe('a carriage that creeps at 1 mm/s on a slow line', () => {
  const starts = {
    'a rotation towards a soft limit': (axis) => axis.rotate(1),
    'a move': (axis) => axis.move(50, { velocity: 1, wait: false }),
  };
  const ends = {
    'a rotation at 0': (m) => m.run(m.axis.rotate(0)),
    'a rotation the other way': (m) => m.run(m.axis.rotate(-1)),
    'a fast rotation the other way': (m) => m.run(m.axis.rotate(-40)),
    'a move back at the usual speed': (m) => m.moveTo(-20),
    'a stop': (m) => m.run(m.axis.stop()),
    'a new reference': (m) => m.setReference(),
    'a deploy': (m) => m.deploy(),
  };
  for (const [start, begin] of Object.entries(starts)) {
    for (const [end, finish] of Object.entries(ends)) {
      it(`gathers no speed when ${end} ends ${start}`, async () => {
        const m = await carriage(LIMITED, { baudRate: 9600 });
        const seen = m.watch();
        await m.run(begin(m.axis));
        await m.wait(500);
        await finish(m);
        await m.wait(500);
        assertNear(seen.forwards, 1, SPEED_STEP);
        assertAtMost(m.mmPerSecond(), 0);
      });
    }
  }

  it('gathers no speed when a deploy lets its move run on', async () => {
    const m = await carriage({ ...LIMITED, stopOnClose: false }, { baudRate: 9600 });
    const seen = m.watch();
    await m.run(m.axis.move(5, { velocity: 1, wait: false }));
    await m.deploy();
    await m.until(() => !m.state().moving);
    assertNear(seen.fastest, 1, SPEED_STEP);
    assertNear(m.mm(), 5, 0.001);
  });
});

describe("an axis's maxVelocity", () => {
  for (const [when, begin] of Object.entries({
    'during a move': (axis) => axis.move(100, { wait: false }),
    'at rest': (axis) => axis.position(),
  })) {
    it(`refuses a higher speed from a parameter node ${when}`, async () => {
      const m = await carriage(BRISK);
      const seen = m.watch();
      await m.run(begin(m.axis));
      await m.wait(500);
      await m.fails(setParameter(m.axis, { parameter: 'maxVelocity' }, 2047), 'TMCL_OUT_OF_RANGE');
      await m.moveTo(100);
      assertNear(seen.fastest, 40 - SPEED_STEP, SPEED_STEP);
    });
  }

  for (const [parameter, value] of [
    ['actualVelocity', 2047],
    ['targetVelocity', 2047],
    ['microstepResolution', 4],
  ]) {
    it(`holds when a parameter node writes ${parameter} during a rotation`, async () => {
      const m = await carriage(BRISK);
      const seen = m.watch();
      await m.run(m.axis.rotate(40, { wait: true }));
      await m.run(settled(setParameter(m.axis, { parameter }, value)));
      await m.wait(500);
      assertNear(seen.fastest, 40 - SPEED_STEP, SPEED_STEP);
    });
  }
});

describe('a move straight behind a write of the speed', () => {
  const writes = {
    'a parameter node': (axis) => setParameter(axis, { parameter: 'maxVelocity' }, 200),
    'a raw command': (axis) => sendCommand(axis, { opcode: 5, type: 4, motor: 0, value: 200 }),
  };
  for (const [writer, write] of Object.entries(writes)) {
    for (const mode of ['relative', 'absolute']) {
      it(`runs at what ${writer} wrote, if ${mode}`, async () => {
        const m = await carriage({}, { baudRate: 9600 });
        const seen = m.watch();
        await m.run(Promise.all([write(m.axis), m.axis.move(2, { mode })]));
        assertNear(seen.fastest, 200 * MM_PER_SECOND_PER_UNIT, 1e-6);
        assertNear(m.mm(), 2, 0.001);
      });
    }
  }
});

describe("a move's own ramp, when the move outlives a deploy,", () => {
  for (const deploy of ['deploy', 'deployAxis']) {
    it(`is not that of the next move, after ${deploy}`, async () => {
      const m = await carriage({ speedUnit: 'internal', stopOnClose: false });
      await m.run(m.axis.move(10, { velocity: 2000, acceleration: 1500, wait: false }));
      await m[deploy]();
      await m.until(() => !m.state().moving);
      assertNear(m.mm(), 10, 0.001);
      const seen = m.watch();
      await m.moveTo(0);
      assertNear(seen.fastest, 1000 * MM_PER_SECOND_PER_UNIT, 1e-6);
      assert.deepEqual([m.gap(4), m.gap(5)], [1000, 500]);
    });
  }

  it('is not that of a move that replaces it', async () => {
    const m = await carriage({ speedUnit: 'internal', stopOnClose: false });
    await m.run(m.axis.move(100, { velocity: 2000, wait: false }));
    await m.wait(500);
    await m.deploy();
    await m.run(m.axis.move(90, { wait: false }));
    await m.wait(1000);
    assertNear(m.mmPerSecond(), 1000 * MM_PER_SECOND_PER_UNIT, 1e-6);
  });
});
