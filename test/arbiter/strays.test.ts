import assert from 'node:assert/strict';
import { command } from '../../src/lib/protocol/command';
import { bareRig } from '../faults/support/rig';
import { bytes } from '../support/hex';

const GAP = 6;
const TARGET = { address: 1, replyId: 2 };
/** That GAP has succeeded with 1000, from modules 1 and 9. */
const REPLIES = {
  binary: [bytes('02 01 64 06 00 00 03 E8 58'), bytes('02 09 64 06 00 00 03 E8 60')],
  ascii: [Buffer.from('BA 100 1000\r'), Buffer.from('BI 100 1000\r')],
  can: [1, 9].map((address) => ({ id: 2, data: Buffer.from([address, 100, 6, 0, 0, 3, 0xe8]) })),
};

for (const [framing, [ours, theirs]] of Object.entries(REPLIES)) {
  describe(`replies that nobody asked for, with ${framing} framing`, () => {
    let rig, warnings;
    const read = () => rig.run(rig.bus.arbiter.request(TARGET, command(GAP, 1), { retries: 9 }));

    async function readAmong(stray, rounds, pauseMs = 20) {
      for (let round = 0; round < rounds; round++) {
        assert.equal((await read()).value, 0);
        await rig.clock.advance(pauseMs);
        rig.line.listener.onData(stray);
      }
    }

    beforeEach(() => {
      [rig, warnings] = [bareRig({ framing }), []];
      rig.bus.arbiter.warned.on((text) => warnings.push(text));
    });

    it('are reported once', async () => {
      await readAmong(ours, 50, 500);
      assert.equal(warnings.length, 1);
      assert.match(warnings[0], /nobody here asked for .* on the test line.* other program/);
    });

    it('are not reported while they are rare', async () => {
      await readAmong(ours, 10, 6000);
      assert.deepEqual(warnings, []);
    });

    it("count as another module's only on CAN, where it may have a host of its own", async () => {
      await readAmong(theirs, 10);
      assert.equal(warnings.length, framing === 'can' ? 0 : 1);
    });

    it('are not made up from late replies', async () => {
      await read();
      for (let round = 0; round < 10; round++) {
        rig.line.inject('delayReply', { ms: 250 });
        await read();
      }
      assert.deepEqual([rig.line.faultsFired, warnings], [10, []]);
    });
  });
}
