import assert from 'node:assert/strict';
import { createBus } from '../../src';
import { systemClock } from '../../src/lib/async/clock';
import { testClock } from '../support/clock';

describe('the library API', () => {
  const real = { ...systemClock };
  afterEach(() => Object.assign(systemClock, real));

  it('reaches an axis through every method, and leaves no timer', async () => {
    const { run, nowMs, after, pendingTimers } = testClock();
    Object.assign(systemClock, { nowMs, after });
    const bus = createBus({ transport: 'simulator' });
    const axis = bus.axis({ address: 3, unit: 'deg' });
    assert.deepEqual(await run(axis.reference({ method: 'set', offset: 90 })), {
      outcome: 'done',
      value: 90,
    });
    assert.deepEqual(await run(axis.move(90, { mode: 'relative' })), {
      outcome: 'done',
      value: 180,
    });
    assert.equal(await run(axis.command('GAP 1, 0')), 25_600);
    await run(axis.set('variable5', -3));
    assert.equal(await run(axis.get('variable5')), -3);
    await run(axis.rotate(100, { wait: true }));
    const stoppedAt = await run(axis.stop());
    assert.ok(stoppedAt > 180);
    assert.equal(await run(axis.position()), stoppedAt);
    await run(bus.close());
    await assert.rejects(axis.move(0), { code: 'TMCL_CANCELLED' });
    assert.equal(pendingTimers(), 0);
  });

  it("passes the simulator's quirks on", async () => {
    const bus = createBus({ transport: 'simulator', quirks: ['garbageRampMode'] });
    assert.equal(
      await bus
        .axis()
        .command('GAP 138, 0')
        .finally(() => bus.close()),
      144,
    );
  });

  it('refuses bad options at once', () => {
    for (const options of [{}, { transport: 'serial' }, { transport: 'simulator', timeoutMs: 0 }]) {
      assert.throws(() => createBus(options), { code: 'TMCL_INVALID_CONFIG' });
    }
  });
});
