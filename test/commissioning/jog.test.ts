import assert from 'node:assert/strict';
import { jog } from '../../src/lib/axis/jog';
import { JOG_TERM_MS } from '../../src/lib/commissioning/leases';
import { Workbench } from '../../src/lib/commissioning/workbench';
import { Lifetime } from '../../src/lib/async/lifetime';
import { bench, SLIDE } from './support';

const MOTION = /^(ROR|ROL|MVP)/;

async function jogging(axisOptions = {}, lineOptions = {}) {
  const rig = bench(axisOptions, lineOptions);
  const { leases } = rig.bench;
  await rig.run(rig.axis.ready());
  return {
    ...rig,
    leases,
    press: (request = {}, terms = {}) =>
      leases.hold({ id: 'a', termMs: JOG_TERM_MS, ...terms }, (life) =>
        jog(rig.axis, { direction: 'positive', ...request }, life),
      ),
    async keepHolding(ms) {
      for (let held = 0; held < ms; held += 100) {
        await rig.clock.advance(100);
        leases.renew('a');
      }
    },
  };
}

describe('a held jog', () => {
  it('runs at the working speed while it is renewed, and stops when it is released', async () => {
    const rig = await jogging();
    const end = rig.press();
    await rig.keepHolding(2000);
    // Two seconds at 20 mm/s, less the 2 mm that the ramp costs.
    assert.ok(Math.abs(rig.millimetres() - 38) < 0.5, String(rig.millimetres()));
    rig.leases.release('a');
    assert.equal(await rig.run(end), 'released');
    await rig.clock.advance(250);
    assert.equal(rig.isMoving(), false);
  });

  for (const stopOnClose of [true, false]) {
    it(`is told to stop within 500 ms of silence on a slow line, with stopOnClose ${stopOnClose}`, async () => {
      const rig = await jogging({ stopOnClose }, { baudRate: 9600 });
      const end = rig.press();
      await rig.keepHolding(1000);
      rig.bench.sample();
      assert.notEqual(rig.parameter(2), 0);
      await rig.clock.advance(500);
      assert.equal(rig.parameter(2), 0);
      assert.equal(await rig.run(end), 'expired');
    });
  }

  it('stops at once when its connection closes', async () => {
    const rig = await jogging();
    const owner = new Lifetime();
    const end = rig.press({}, { owner });
    await rig.keepHolding(500);
    owner.end();
    await rig.clock.advance(10);
    assert.ok(rig.sent.includes('MST 0'));
    assert.equal(await end, 'expired');
  });

  const ENDINGS = {
    'a release': (rig) => rig.leases.release('a'),
    'a stop': (rig) => rig.run(rig.axis.stop()),
    'its expiry': (rig) => rig.clock.advance(500),
  };
  for (const [what, finish] of Object.entries(ENDINGS)) {
    it(`is not revived after ${what} by late renewals or a repeated request`, async () => {
      const rig = await jogging();
      const end = rig.press();
      await rig.keepHolding(500);
      await finish(rig);
      await rig.run(end);
      rig.sent.length = 0;
      assert.equal(rig.leases.renew('a'), false);
      assert.equal(await rig.press(), 'released');
      await rig.keepHolding(1000);
      assert.deepEqual(
        rig.sent.filter((it) => MOTION.test(it)),
        [],
      );
      assert.equal(rig.isMoving(), false);
    });
  }

  it('never starts if its release has overtaken it', async () => {
    const rig = await jogging();
    rig.sent.length = 0;
    rig.leases.release('a');
    assert.equal(await rig.press(), 'released');
    await rig.keepHolding(500);
    assert.deepEqual(
      rig.sent.filter((it) => MOTION.test(it)),
      [],
    );
  });

  it('ends at rest, at whatever moment it is released', async () => {
    for (let afterMs = 0; afterMs < 120; afterMs += 7) {
      const rig = await jogging({ maxPosition: 100, stopOnClose: false }, { baudRate: 9600 });
      const end = rig.press({ velocity: 30 });
      await rig.clock.advance(afterMs);
      rig.leases.release('a');
      await rig.run(end);
      await rig.clock.advance(1000);
      assert.equal(rig.isMoving(), false, `released after ${afterMs} ms`);
      assert.ok(rig.millimetres() < 2);
    }
  });

  it('ends at a soft limit, also on an inverted axis', async () => {
    const rig = await jogging({ invert: true, minPosition: -10 });
    const end = rig.press({ direction: 'negative' });
    await rig.keepHolding(1500);
    assert.equal(await end, 'limit');
    assert.equal(rig.millimetres(), 10);
  });

  it("keeps to the axis's top speed and its need for a reference", async () => {
    const rig = await jogging({ requireReference: true });
    await assert.rejects(rig.press({ velocity: 41 }), { code: 'TMCL_OUT_OF_RANGE' });
    await assert.rejects(rig.press({ velocity: -5 }, { id: 'b' }), { code: 'TMCL_OUT_OF_RANGE' });
    await assert.rejects(rig.run(rig.press({}, { id: 'c' })), { code: 'TMCL_NOT_REFERENCED' });
    assert.equal(rig.millimetres(), 0);
  });

  it("leaves a flow's move alone that has taken over", async () => {
    const rig = await jogging();
    const end = rig.press();
    await rig.keepHolding(300);
    const move = rig.axis.move(60);
    assert.equal(await rig.run(end), 'interrupted');
    rig.leases.release('a');
    assert.deepEqual(await rig.run(move), { outcome: 'done', value: 60 });
  });

  it('leaves the fault that has ended it on show', async () => {
    const rig = await jogging();
    const end = rig.press({ direction: 'negative' });
    await rig.keepHolding(1500);
    assert.equal(await end, 'interrupted');
    assert.match(rig.bench.look().problem, /left limit switch/);
  });

  it('stops when its axis is closed, and leaves no timer behind', async () => {
    const rig = await jogging({ stopOnClose: false });
    const end = rig.press();
    await rig.keepHolding(500);
    await rig.run(rig.bus.close());
    assert.equal(await end, 'interrupted');
    assert.equal(rig.parameter(2), 0);
    rig.line.close();
    assert.equal(rig.clock.pendingTimers(), 0);
  });
});

describe('a ticket for motion', () => {
  it('is good for 3 s', async () => {
    const rig = bench();
    const ticket = rig.bench.tickets.issue();
    await rig.clock.advance(3000);
    rig.bench.tickets.check(ticket);
    await rig.clock.advance(1);
    assert.throws(() => rig.bench.tickets.check(ticket), /took too long/);
  });

  it('is void after a stop', async () => {
    const rig = bench();
    const { ticket } = rig.bench.look();
    await rig.run(rig.axis.stop());
    assert.throws(() => rig.bench.tickets.check(ticket), /a stop has overtaken/);
    rig.bench.tickets.check(rig.bench.look().ticket);
  });

  it('is not good for the axis that a deploy has put in its place', async () => {
    const rig = bench();
    const ticket = rig.bench.tickets.issue();
    await rig.clock.advance(10);
    const successor = Workbench.of(rig.bus.axis({ ...SLIDE, unit: 'rev' }));
    assert.throws(() => successor.tickets.check(ticket), { code: 'TMCL_CANCELLED' });
  });
});
