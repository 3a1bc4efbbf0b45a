import assert from 'node:assert/strict';
import { onArrival, onStall, sample } from '../../src/lib/axis/events';
import { sendCommand } from '../../src/lib/axis/send-command';
import { getParameter } from '../../src/lib/parameters/access';
import { downloadProgram } from '../../src/lib/program/download';
import { command } from '../../src/lib/protocol/command';
import { Op } from '../../src/lib/protocol/instructions';
import { bareRig, BRISK, ending, readyRig } from '../faults/support/rig';

const FAR = 1_000_000;
const STALL_GUARD = { settings: [{ parameter: 'stopOnStallVelocity', value: 500 }] };
const ENCODER_GUARD = { settings: [{ parameter: 'maxEncoderDeviation', value: 500 }] };

/** Arrivals as positions, stalls as reasons. */
function listen(axis) {
  const events = [];
  onArrival(axis, (position) => events.push(position));
  onStall(axis, ({ reason }) => events.push(reason));
  return events;
}

async function watchedRig(...options) {
  const rig = await readyRig(...options);
  rig.events = listen(rig.axis);
  await rig.clock.advance(100);
  return rig;
}

describe('watchers', () => {
  it('cost the line the same, whether there is one or there are 50', async () => {
    async function traffic(watchers) {
      const { axis, clock, run, sent } = await readyRig();
      const heard = [];
      for (let n = 0; n < watchers; n++) {
        heard.push(listen(axis));
        sample(axis, { intervalMs: 100, look: (round) => round.read(command(Op.GAP, 206)) });
      }
      await clock.advance(500);
      await run(axis.move(9000));
      await clock.advance(500);
      assert.deepEqual(heard, Array(watchers).fill([9000]));
      return sent;
    }
    assert.deepEqual(await traffic(50), await traffic(1));
  });

  it('cost nothing once they have gone', async () => {
    const { axis, clock, sent, forget } = await readyRig();
    const ends = [onArrival(axis, assert.fail), onStall(axis, assert.fail)];
    await clock.advance(100);
    for (const end of ends) end();
    await clock.advance(10);
    forget();
    await clock.advance(10_000);
    assert.deepEqual(sent, []);
  });

  for (const late of [false, true]) {
    it(`hear nothing of what happened before they came to ${late ? 'a ready' : 'a new'} axis`, async () => {
      const { bus, clock, intrude, module, run } = bareRig();
      const axis = bus.axis({ ...BRISK, ...STALL_GUARD });
      if (late) await run(axis.ready());
      intrude(Op.SAP, 181, 0, 500);
      intrude(Op.ROR, 0, 0, 1000);
      module.control({ blocked: true });
      await clock.advance(2000);
      assert.equal(module.state().moving, false);
      const events = listen(axis);
      await clock.advance(2000);
      assert.deepEqual(events, []);
    });
  }
});

describe('an arrival', () => {
  it('is told once for each move, even of one microstep', async () => {
    const { axis, run, clock, events } = await watchedRig();
    for (const target of [5000, 5001, 0]) await run(axis.move(target));
    await clock.advance(500);
    assert.deepEqual(events, [5000, 5001, 0]);
  });

  it('is told for the moves of others, even of one microstep', async () => {
    const { axis, run, clock, events, intrude } = await watchedRig();
    intrude(Op.MVP, 1, 0, 1);
    await clock.advance(200);
    await run(sendCommand(axis, command(Op.MVP, 1, 0, 3000)));
    await clock.advance(500);
    const program = 'MVP ABS, 0, 100\nWAIT POS, 0, 0\nWAIT TICKS, 0, 10\nMVP ABS, 0, 900\n';
    await run(downloadProgram(axis, program, { run: true }));
    await clock.advance(2000);
    assert.deepEqual(events, [1, 3001, 100, 900]);
  });

  it('is not seen in a stop, a replaced move or a new position', async () => {
    const { axis, run, clock, events } = await watchedRig();
    await run(axis.move(FAR, { wait: false }));
    await clock.advance(200);
    await run(axis.move(-FAR, { wait: false }));
    await clock.advance(500);
    await run(axis.stop());
    await run(axis.reference({ method: 'set', offset: 77 }));
    await clock.advance(500);
    assert.deepEqual(events, []);
  });

  it('wakes a waiting move when command 138 has been asked for', async () => {
    async function moveMs(asked) {
      const rig = await readyRig({}, { bus: { pollIntervalMs: 2000 } });
      if (asked) await rig.run(sendCommand(rig.axis, command(138, 1, 0, 1)));
      const move = rig.axis.move(200_000);
      await rig.clock.advance(100);
      // The ramp that the host reckons with no longer tells when to look.
      rig.intrude(Op.SAP, 4, 0, 2000);
      await rig.clock.advanceUntil(() => !rig.module.state().moving, 10_000);
      await rig.run(move);
      return rig.frames.at(-1).atMs - rig.frames[0].atMs;
    }
    // 200,000 microsteps at 61,035 a second take 3.3 s, and the ramps 0.2 s.
    assert.ok((await moveMs(true)) < 3500);
    assert.ok((await moveMs(false)) > 3700);
  });
});

describe('a stall', () => {
  async function stallInMove(rig) {
    const move = ending(rig.axis.move(FAR));
    await rig.clock.advance(300);
    rig.module.control({ blocked: true });
    const code = await rig.run(move);
    await rig.clock.advance(1000);
    rig.module.control({ blocked: false });
    return code;
  }

  for (const firmware of ['latest', '1.19']) {
    it(`is told to the move and to each watcher once, each time, on firmware ${firmware}`, async () => {
      const rig = await watchedRig(STALL_GUARD, { module: { firmware } });
      const others = listen(rig.axis);
      assert.deepEqual(
        [await stallInMove(rig), await stallInMove(rig)],
        Array(2).fill('TMCL_STALLED'),
      );
      assert.deepEqual([rig.events, others], Array(2).fill(['stall', 'stall']));
    });

    it(`is told for the motion of others, each time, on firmware ${firmware}`, async () => {
      const { clock, module, intrude, events } = await watchedRig(STALL_GUARD, {
        module: { firmware },
      });
      for (let round = 0; round < 2; round++) {
        module.control({ blocked: false });
        intrude(Op.ROR, 0, 0, 1000);
        await clock.advance(300);
        module.control({ blocked: true });
        await clock.advance(500);
      }
      assert.deepEqual(events, ['stall', 'stall']);
    });

    it(`is not seen in a ramped stop by others, on firmware ${firmware}`, async () => {
      const { clock, intrude, events } = await watchedRig(STALL_GUARD, { module: { firmware } });
      intrude(Op.ROR, 0, 0, 1000);
      await clock.advance(300);
      intrude(Op.MST);
      await clock.advance(500);
      assert.deepEqual(events, []);
    });
  }

  it('is found when the reply that carried its flag is lost', async () => {
    const rig = await watchedRig(STALL_GUARD);
    rig.clock.after(200, () => rig.line.inject('loseReply', { on: /^GAP 207/ }));
    assert.deepEqual([await stallInMove(rig), rig.events], ['TMCL_STALLED', ['stall']]);
    assert.equal(rig.line.faultsFired, 1);
  });

  it('is found when a flow reads the flag first', async () => {
    const rig = await watchedRig(STALL_GUARD, { bus: { pollIntervalMs: 1000 } });
    const move = ending(rig.axis.move(FAR));
    await rig.clock.advance(200);
    rig.module.control({ blocked: true });
    await rig.clock.advance(20);
    assert.equal((await rig.run(getParameter(rig.axis, { parameter: 207 }))).value, 1);
    await rig.clock.advance(3000);
    assert.deepEqual([await move, rig.events], ['TMCL_STALLED', ['stall']]);
  });

  it('is a deviation, told once, when a hand turns the shaft at rest', async () => {
    const { clock, module, events } = await watchedRig(ENCODER_GUARD);
    module.control({ turn: 0.2 });
    await clock.advance(30);
    assert.deepEqual(events, ['deviation']);
    await clock.advance(2000);
    assert.deepEqual(events, ['deviation']);
  });
});
