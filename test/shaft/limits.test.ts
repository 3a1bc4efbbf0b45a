import assert from 'node:assert/strict';
import { setParameter } from '../../src/lib/parameters/access';
import { assertAtMost, assertNear, carriage, settled } from './support';

/** One microstep of 3200 a turn, in mm. */
const STEP = 8 / 3200;

describe('a soft limit that is approached with a steeper ramp than the usual one', () => {
  const GENTLE = { microsteps: 16, maxVelocity: 40, acceleration: 15, maxPosition: 100 };
  const approaches = {
    move: (axis) => axis.move(100, { velocity: 40, acceleration: 100 }),
    rotation: (axis) => axis.rotate(40, { acceleration: 100 }),
  };
  const upsets = {
    async 'the line is deaf for 0.4 s'({ wire, wait }) {
      wire.carries = () => false;
      await wait(400);
      wire.carries = () => true;
    },
    async 'the cable is out for 0.2 s'({ wire, wait }) {
      wire.unplug();
      await wait(200);
      wire.plugged = true;
    },
    'it is stopped': (m) => m.run(m.axis.stop()),
    'a rotation at 0 follows': (m) => m.run(settled(m.axis.rotate(0))),
    'a move with the usual ramp follows': (m) => m.run(settled(m.axis.move(99))),
    'a move back follows': (m) => m.run(settled(m.axis.move(60, { wait: false }))),
    'the flows are deployed': (m) => m.deploy(),
    'a deploy lets it run on': (m) => m.deploy({ stopOnClose: false }),
  };
  for (const [approach, begin] of Object.entries(approaches)) {
    for (const [upset, act] of Object.entries(upsets)) {
      it(`holds in a ${approach} when ${upset}`, async () => {
        for (const atMm of [68, 90]) {
          const m = await carriage({ ...GENTLE, stopOnClose: !upset.includes('run on') });
          void settled(begin(m.axis));
          await m.wait(1500);
          await m.until(() => m.mm() >= atMm);
          const seen = m.watch();
          await act(m);
          await m.wait(3000);
          assertAtMost(seen.highest, 100 + STEP);
        }
      });
    }
  }
});

describe('a soft limit, when a parameter node cuts the braking to a tenth in mid-motion,', () => {
  const AXIS = { microsteps: 16, maxVelocity: 40, velocity: 40, acceleration: 100 };
  const cases = [
    ['a move', (axis) => axis.move(30), 'maxAcceleration', 5],
    ['a move down', (axis) => axis.move(-30), 'maxAcceleration', 5],
    ['a move that ends short of it', (axis) => axis.move(25), 'maxAcceleration', 5],
    ['a rotation', (axis) => axis.rotate(40), 'maxAcceleration', 5],
    ['a move of a pps model', (axis) => axis.move(30), 'maxDeceleration', 17, 'TMCM-1260'],
  ];
  for (const [motion, begin, parameter, number, model] of cases) {
    it(`holds in ${motion}`, async () => {
      const m = await carriage({ ...AXIS, minPosition: -30, maxPosition: 30 }, { model });
      const seen = m.watch();
      void settled(begin(m.axis));
      await m.wait(500);
      await m.run(settled(setParameter(m.axis, { parameter }, Math.round(m.gap(number) / 10))));
      await m.until(() => !m.state().moving);
      assertAtMost(Math.max(seen.highest, -seen.lowest), 30 + STEP);
      assert.ok(Math.abs(m.mm()) > 24);
    });
  }

  it('holds also if the write gets through only at its last try', async () => {
    const ends = new Set();
    // The gentler ramp needs 80 mm, and each lost frame costs 4 mm more.
    for (const atMm of [10, 50, 110, 115, 119]) {
      const m = await carriage({ ...AXIS, maxPosition: 200 });
      const seen = m.watch();
      void settled(m.axis.move(200));
      await m.until(() => m.mm() >= atMm);
      let lost = 0;
      m.wire.carries = ([, opcode]) => opcode !== 5 || ++lost > 2;
      const gentler = Math.round(m.gap(5) / 10);
      const write = setParameter(m.axis, { parameter: 'maxAcceleration' }, gentler);
      ends.add((await m.run(settled(write))).code);
      await m.until(() => !m.state().moving);
      assertAtMost(seen.highest, 200 + STEP);
    }
    assert.deepEqual([...ends], [undefined, 'TMCL_REJECTED']);
  });
});

describe('a soft limit between two microsteps', () => {
  const BELT = { travelPerRev: 31.4, microsteps: 16, minPosition: -50, maxPosition: 50 };
  for (const invert of [false, true]) {
    for (const [mode, limit] of [
      ['absolute', 50],
      ['absolute', -50],
      ['relative', 50],
    ]) {
      it(`is rounded inwards for ${limit}, ${mode}${invert ? ', inverted' : ''}`, async () => {
        const m = await carriage({ ...BELT, invert });
        const reached = await m.moveTo(limit, { mode });
        // 50 mm are 5095.54 microsteps.
        assert.equal(Math.abs(m.state().turns), 5095 / 3200);
        assert.equal(await m.moveTo(reached), reached);
      });
    }
  }
});

describe('an axis that stands outside its soft limits', () => {
  for (const [offset, inwards] of [
    [-1, 0.1],
    [11, -0.1],
  ]) {
    const outside = async () => {
      const m = await carriage({ minPosition: 0, maxPosition: 10 });
      await m.setReference(offset);
      return m;
    };

    it(`moves from ${offset} by ${inwards}, towards them`, async () => {
      const m = await outside();
      await m.moveTo(inwards, { mode: 'relative' });
      assertNear(m.mm(), inwards, 0.001);
    });

    it(`moves from ${offset} neither further out, nor out at the other end`, async () => {
      const m = await outside();
      for (const distance of [-inwards, inwards * 115]) {
        await m.fails(m.axis.move(distance, { mode: 'relative' }), 'TMCL_OUT_OF_RANGE');
      }
      await m.wait(100);
      assert.equal(m.mm(), 0);
    });
  }
});
