import assert from 'node:assert/strict';
import { onArrival, onStall } from '../../src/lib/axis/events';
import { monitor } from '../../src/lib/parameters/monitor';
import { command } from '../../src/lib/protocol/command';
import { Op } from '../../src/lib/protocol/instructions';
import { exchangeMs, readyRig } from '../faults/support/rig';

const ignore = () => {};
const FENCE = /^(13[56] |GGP 66)/;

function watch(axis) {
  onArrival(axis, ignore);
  onStall(axis, ignore);
}

describe('what the line is asked to carry', () => {
  async function readInTurn(valueOf) {
    const rig = await readyRig();
    for (let n = 0; n < 50; n++) rig.intrude(Op.SGP, n, 2, valueOf(n));
    const startMs = rig.clock.nowMs();
    const readAll = async () => {
      for (let n = 0; n < 1000; n++) await rig.axis.module.read(command(Op.GGP, n % 50, 2));
    };
    await rig.run(readAll());
    assert.equal(rig.clock.nowMs() - startMs, rig.sent.length * exchangeMs(), 'never idle');
    return rig.sent.length;
  }

  it('is one exchange for each read of 50 different values in turn', async () => {
    assert.equal(await readInTurn((n) => n), 1000);
  });

  it('is two where each reads just like the one before, as a duplicate would', async () => {
    const frames = await readInTurn(() => 0);
    assert.ok(frames < 2100, `${frames} frames`);
  });

  it('is 16 for eight variables that are all 0 and were never read', async () => {
    const { axis, run, sent } = await readyRig();
    for (let n = 0; n < 8; n++) await run(axis.module.read(command(Op.GGP, n, 2)));
    assert.ok(sent.length <= 16, `${sent.length} frames`);
  });

  it('is one frame before an absolute move, and two where a stall would matter', async () => {
    const rig = await readyRig();
    await rig.run(rig.axis.move(5000));
    assert.deepEqual(rig.sent.slice(0, 2), ['GGP 132, 0', 'MVP ABS, 0, 5000']);
    watch(rig.axis);
    for (let round = 0; round < 40; round++) {
      await rig.clock.advance(20 + (round % 21));
      rig.forget();
      await rig.run(rig.axis.move(6000 + 100 * round));
      const before = rig.sent.findIndex((text) => text.startsWith('MVP'));
      assert.deepEqual(rig.sent.slice(0, before), ['GGP 132, 0', 'GAP 207, 0']);
    }
  });

  describe('in a scan at 9600 baud, with the encoder armed and the supply watched', () => {
    const TURN = 51_200;
    const POINTS = 100;
    const settings = [
      { parameter: 154, value: 0 },
      { parameter: 153, value: 1 },
    ];

    async function scan(microsteps) {
      const rig = await readyRig({ acceleration: 50, settings }, { baudRate: 9600 });
      await rig.run(rig.axis.move(TURN));
      assert.equal(rig.axis.motor.encoder.status, 'on');
      rig.forget();
      const visitAll = async () => {
        for (let n = 1; n <= POINTS; n++) await rig.axis.move(TURN + n * microsteps);
      };
      await rig.run(visitAll());
      assert.equal(rig.module.state().position, TURN + POINTS * microsteps);
      return rig;
    }

    it('is the command, the tick timer and the position for a move of 5 ms', async () => {
      const { sent, matching } = await scan(64);
      assert.deepEqual(sent.slice(0, 3), ['MVP ABS, 0, 51264', 'GGP 132, 0', 'GAP 1, 0']);
      assert.ok(sent.length <= 3.25 * POINTS, `${sent.length} frames`);
      assert.ok(matching(/^GAP 209/).length > 0, 'the encoder, once the tolerance is travelled');
    });

    it('is the encoder too for a move of 45 ms, and the health for each 250 ms of motion', async () => {
      const { sent, matching } = await scan(6401);
      assert.ok(sent.length <= 4.4 * POINTS, `${sent.length} frames`);
      assert.equal(matching(/^GAP 209/).length, POINTS);
      for (const gauge of [/^GAP 208/, /^GIO 8/])
        assert.ok(matching(gauge).length >= Math.floor((45 * POINTS) / (250 + 45)), `${gauge}`);
    });
  });

  it('is at most two frames for each look of a monitor at rest', async () => {
    const { axis, clock, sent, forget } = await readyRig();
    let looks = 0;
    const values = ['position', 'velocity', 'state'];
    monitor(axis, { values, intervalMs: 100, onSnapshot: () => looks++, onError: assert.ifError });
    await clock.advance(1000);
    forget();
    looks = 0;
    await clock.advance(10_000);
    assert.equal(looks, 100);
    assert.ok(sent.length <= 2 * looks, `${sent.length} frames`);
  });

  it('holds no fence in a move or a rotation', async () => {
    const rig = await readyRig();
    await rig.run(rig.axis.move(40_000));
    await rig.run(rig.axis.rotate(700));
    await rig.clock.advance(2000);
    assert.deepEqual(rig.matching(FENCE), []);
  });

  it('is little more than one frame an interval for a watched axis at rest', async () => {
    const rig = await readyRig();
    watch(rig.axis);
    await rig.clock.advance(1000);
    rig.forget();
    await rig.clock.advance(10_000);
    assert.ok(rig.sent.length >= 500 && rig.sent.length < 580, `${rig.sent.length} frames`);
  });

  it('is nothing once a move is over and nobody watches', async () => {
    const rig = await readyRig();
    await rig.run(rig.axis.move(5000));
    rig.forget();
    await rig.clock.advance(60_000);
    assert.deepEqual(rig.sent, []);
  });

  for (const baudRate of [9600, 115_200]) {
    /** In milliseconds, to a quarter. */
    async function slowestReport(targets) {
      const { axis, clock, module } = await readyRig({}, { baudRate });
      watch(axis);
      let slowestMs = 0;
      for (const target of targets) {
        let reportedMs;
        void axis.move(target).then(() => (reportedMs = clock.nowMs()));
        while (module.state().position !== target || module.state().moving)
          await clock.advance(0.25);
        const arrivedMs = clock.nowMs();
        await clock.advanceUntil(() => reportedMs, 1000);
        slowestMs = Math.max(slowestMs, reportedMs - arrivedMs);
      }
      return slowestMs;
    }

    it(`lets an arrival be told within three exchanges and 5 ms at ${baudRate} baud`, async () => {
      const ms = await slowestReport([3000, -2100, 7777, 1234, 9000, -500, 4321, 12_000]);
      assert.ok(ms <= 3 * exchangeMs(baudRate) + 5, `${ms} ms`);
    });

    it(`takes two more at position 0, where a restart has to be ruled out, at ${baudRate} baud`, async () => {
      const ms = await slowestReport([3000, 0, 7777, 0, -9000, 0]);
      assert.ok(ms <= 5 * exchangeMs(baudRate) + 5, `${ms} ms`);
    });
  }
});
