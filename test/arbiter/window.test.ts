import assert from 'node:assert/strict';
import { command } from '../../src/lib/protocol/command';
import { canBus } from './support/can-bus';

const [ROR, MST, MVP, GAP] = [1, 3, 4, 6];
const STOP = { priority: 'stop' };

/** Each module has a reply id of its own. */
function crowd(count, options) {
  const rig = canBus(options);
  rig.targets = Array.from({ length: count }, (_, n) => ({ address: 3 + n, replyId: 0x100 + n }));
  rig.modules = rig.targets.map(({ address, replyId }) => rig.add(address, { replyId }));
  rig.ask = (n, frame, how) => rig.bus.arbiter.request(rig.targets[n], frame, how);
  rig.askAll = (frame, how) => Promise.all(rig.targets.map((_, n) => rig.ask(n, frame, how)));
  return rig;
}

describe('many modules behind the queue of a CAN interface', () => {
  for (const room of [10, 3, 1]) {
    it(`are all moved, and all stopped, with 32 behind a queue of ${room}`, async () => {
      const rig = crowd(32, { room });
      const axes = rig.targets.map((target) => rig.bus.axis(target));
      const states = () => rig.modules.map((module) => module.state());
      await rig.run(Promise.all(axes.map((axis, n) => axis.move(100 + n))));
      assert.deepEqual(
        states().map(({ position }) => position),
        axes.map((_, n) => 100 + n),
      );
      await rig.run(Promise.all(axes.map((axis) => axis.rotate(5000))));
      await rig.clock.advance(100);
      assert.ok(states().every(({ moving }) => moving));
      await rig.run(Promise.all(axes.map((axis) => axis.stop())));
      assert.ok(states().every(({ moving }) => !moving));
      assert.deepEqual([rig.bus.arbiter.counters.timeouts, rig.refusals > 0], [0, room < 10]);
    });
  }

  it('are each sent a relative move once, however often the queue is full', async () => {
    const rig = crowd(32, { room: 1, frameMs: 3 });
    for (let round = 0; round < 2; round++) {
      await rig.run(rig.askAll(command(MVP, 1, 0, 50)));
      await rig.clock.advance(1000);
    }
    assert.deepEqual(new Set(rig.modules.map((it) => it.state().position)), new Set([100]));
    assert.equal(rig.carried.length, 64);
  });

  it('let a stop pass all that waits for room', async () => {
    const rig = crowd(32);
    await rig.run(rig.askAll(command(GAP, 1)));
    rig.carried.length = 0;
    await rig.run(Promise.all([rig.askAll(command(GAP, 1)), rig.ask(31, command(MST), STOP)]));
    assert.equal(
      rig.carried.findIndex(([opcode]) => opcode === MST),
      8,
    );
  });

  it('are never sent a motion that a stop has overtaken while the queue was full', async () => {
    const rig = crowd(1, { room: 0 });
    const turning = assert.rejects(rig.ask(0, command(ROR, 0, 0, 500)), { code: 'TMCL_CANCELLED' });
    await rig.clock.advance(50);
    const stopping = rig.ask(0, command(MST), STOP);
    rig.room = 10;
    await rig.run(Promise.all([turning, stopping]));
    assert.deepEqual(rig.carried, [[MST, 0, 0, 0, 0, 0, 0]]);
  });

  it('blame the interface when its queue stays full, and owe only the stop', async () => {
    const rig = crowd(2, { room: 0 });
    const failure = { code: 'TMCL_NOT_CONNECTED', message: /no module acknowledges them\. Check/ };
    const asked = [rig.ask(0, command(MVP, 1, 0, 50)), rig.ask(1, command(MST), STOP)];
    await rig.run(Promise.all(asked.map((it) => assert.rejects(it, failure))));
    assert.ok(rig.clock.nowMs() < 400);
    rig.room = 10;
    await rig.clock.advance(5000);
    assert.deepEqual(rig.carried, [[MST, 0, 0, 0, 0, 0, 0]]);
  });

  it('are not kept waiting by dead neighbours that are asked again and again', async () => {
    const rig = crowd(32);
    let pestering = true;
    for (let n = 1; n < 32; n++) {
      rig.modules[n].lagMs = undefined;
      const pester = () => pestering && rig.ask(n, command(GAP, 1)).catch(pester);
      pester();
    }
    await rig.clock.advance(2000);
    const startMs = rig.clock.nowMs();
    for (let n = 0; n < 100; n++) await rig.run(rig.ask(0, command(GAP, 1)));
    pestering = false;
    assert.ok(rig.clock.nowMs() - startMs < 100, `${rig.clock.nowMs() - startMs} ms`);
  });

  it('are asked fewer at a time on a wire that is known to be slow', async () => {
    // At 10 kbit/s, a request and its reply take 23 ms.
    const rig = crowd(32, { bitRate: 10_000, frameMs: 23 });
    await rig.run(rig.askAll(command(GAP, 1)));
    assert.deepEqual([rig.bus.arbiter.counters.timeouts, rig.longestQueue], [0, 2]);
  });
});
