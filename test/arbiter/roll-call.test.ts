import assert from 'node:assert/strict';
import { command } from '../../src/lib/protocol/command';
import { canBus } from './support/can-bus';

const [MST, SAP, GAP] = [3, 5, 6];
const [RUN_CURRENT, STANDBY_CURRENT] = [6, 7];
const FACTORY = { address: 1, replyId: 2 };

/** Each has run and standby currents of its own, from 100 and from 10. */
function underOneId(...lagsMs) {
  const rig = canBus();
  rig.modules = lagsMs.map((lagMs, n) => {
    const module = rig.add(1, { lagMs });
    module.execute(command(SAP, RUN_CURRENT, 0, 100 + n));
    module.execute(command(SAP, STANDBY_CURRENT, 0, 10 + n));
    return module;
  });
  const read = async (type) => (await rig.bus.arbiter.request(FACTORY, command(GAP, type))).value;
  /** Reads the two in turn, and gives the number of frames that this took. */
  rig.readInTurn = async (rounds) => {
    const before = rig.carried.length;
    const types = Array(rounds).fill([RUN_CURRENT, STANDBY_CURRENT]).flat();
    const values = await rig.run(Promise.all(types.map(read)));
    assert.deepEqual(
      values.map((value) => (value >= 100 ? RUN_CURRENT : STANDBY_CURRENT)),
      types,
    );
    return rig.carried.length - before;
  };
  return rig;
}

describe('several modules under one CAN id', () => {
  for (const lagsMs of [
    [0.5, 0.5],
    [0.5, 0.7],
    [0.5, 1.3],
    [0.5, 4],
    [0.5, 60],
    [0.5, 0.6, 9],
    [2, 0.5, 30, 0.5],
  ]) {
    it(`are never misread, and reported once, with replies after ${lagsMs} ms`, async () => {
      const rig = underOneId(...lagsMs);
      await rig.readInTurn(100);
      assert.equal(rig.warnings.length, 1);
      assert.match(rig.warnings[0], /more modules answer under CAN id 1 on the test line.*canId/);
    });
  }

  it('are reported before an axis has moved them', async () => {
    const rig = underOneId(0.5, 0.7);
    await rig.run(rig.bus.axis().ready());
    assert.equal(rig.warnings.length, 1);
  });

  it('cost one more exchange for each read, and no waiting', async () => {
    const rig = underOneId(0.5, 0.7);
    await rig.readInTurn(1);
    const startMs = rig.clock.nowMs();
    assert.equal(await rig.readInTurn(10), 40);
    assert.ok(rig.clock.nowMs() - startMs < 40);
  });

  it('are sent a stop with no fence before it', async () => {
    const rig = underOneId(0.5, 0.7);
    await rig.readInTurn(1);
    rig.carried.length = 0;
    await rig.run(rig.bus.arbiter.request(FACTORY, command(MST), { priority: 'stop' }));
    assert.deepEqual(rig.carried, [[MST, 0, 0, 0, 0, 0, 0]]);
  });

  it('stay known when one of them misses a request', async () => {
    const rig = underOneId(0.5, 4);
    await rig.readInTurn(20);
    await rig.clock.advance(50);
    rig.modules[1].lagMs = undefined;
    rig.clock.after(50, () => (rig.modules[1].lagMs = 4));
    await rig.readInTurn(20);
  });

  it('cost nothing more once all but one are gone', async () => {
    const rig = underOneId(0.5, 0.7);
    await rig.readInTurn(5);
    rig.modules[1].lagMs = undefined;
    await rig.readInTurn(5);
    assert.equal(await rig.readInTurn(5), 10);
  });

  it('are found when the second is switched on later', async () => {
    const rig = underOneId(0.5, 0.7);
    rig.modules[1].lagMs = undefined;
    await rig.readInTurn(5);
    rig.modules[1].lagMs = 0.7;
    await rig.run(rig.bus.arbiter.request(FACTORY, command(GAP, 1)));
    await rig.clock.advance(20);
    await rig.readInTurn(20);
    assert.equal(rig.warnings.length, 1);
  });

  it('are not made up from a reply that the line has doubled', async () => {
    const rig = underOneId(0.5);
    await rig.readInTurn(1);
    rig.channel.receive({ id: 2, data: Buffer.from([1, 100, GAP, 0, 0, 0, 10]) });
    await rig.readInTurn(5);
    assert.deepEqual([await rig.readInTurn(5), rig.warnings], [10, []]);
  });
});
