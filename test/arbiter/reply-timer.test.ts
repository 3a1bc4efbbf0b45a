import assert from 'node:assert/strict';
import { command } from '../../src/lib/protocol/command';
import { bareRig } from '../faults/support/rig';

const GAP = 6;
const TARGET = { address: 1, replyId: 2 };

describe('frames that follow one another without a pause', () => {
  // An exchange takes 1.6 ms, so these fall before, at and after the first frame's time-out.
  for (const before of [0, 1, 40, 63, 64, 65, 200]) {
    it(`each have one whole time-out, behind ${before} others, and leave no timer`, async () => {
      const { bus, line, clock, frames, run } = bareRig();
      const read = () => bus.arbiter.request(TARGET, command(GAP, 1));
      await run(read());
      await clock.advance(2000);
      const timersAtRest = clock.timers.length;
      frames.length = 0;
      line.inject('loseReply', { skip: before });
      await run(Promise.all(Array.from({ length: before + 1 }, read)));
      const waitedMs = frames[before + 1].atMs - frames[before].atMs;
      assert.ok(Math.abs(waitedMs - 100) < 1e-6, `${waitedMs} ms`);
      assert.deepEqual([bus.arbiter.counters.timeouts, clock.timers.length], [1, timersAtRest]);
    });
  }
});
