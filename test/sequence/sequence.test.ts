import assert from 'node:assert/strict';
import { control } from '../../src/lib/axis/control';
import { runSequence } from '../../src/lib/sequence/sequence';
import { assertNear } from '../support/workshop';
import { LAYOUTS, table } from './support';

const isMove = (text) => text.startsWith('MVP');

describe('a sequence', () => {
  for (const layout of LAYOUTS) {
    it(`visits each point, and starts its axes in back-to-back frames, on ${layout}`, async () => {
      const rig = await table(layout, [{}, {}, {}]);
      const shafts = [];
      const onPoint = ({ position }) => shafts.push([rig.mm(), Object.values(position)]);
      const points = [[1, 0.5, 1.5], { Y: 2 }, [0, 3, 2]];
      const result = await rig.run(rig.start(points, { onPoint, together: true }));
      assert.deepEqual(result, { outcome: 'done', value: { X: 0, Y: 3, Z: 2 } });
      assert.deepEqual(shafts.join(' '), '1,0.5,1.5,1,0.5,1.5 1,2,1.5,1,2,1.5 0,3,2,0,3,2');
      const starts = rig.sent.map((text) => (isMove(text) ? 'M' : ' ')).join('');
      assert.deepEqual(starts.match(/M+/g), ['MMM', 'M', 'MMM']);
    });
  }

  const pairs = [
    [[80, 2], {}],
    [[3, 20], { acceleration: 50, velocity: 25 }],
    [[-4, 20], { backlash: 0.5 }],
  ];
  for (const [point, options] of pairs) {
    it(`brings ${point.join(' mm by ')} mm in together, within 5%`, async () => {
      const rig = await table('one line', [options, {}]);
      const run = rig.start([point], { together: true });
      await rig.until(() => rig.moving().some(Boolean));
      const [startMs, tookMs] = [rig.clock.nowMs(), [0, 0]];
      let hasEnded = false;
      void run.then(() => (hasEnded = true));
      await rig.until(() => {
        rig.moving().forEach((is, at) => is && (tookMs[at] = rig.clock.nowMs() - startMs));
        return hasEnded;
      });
      assert.deepEqual(rig.mm(), point);
      assertNear(tookMs[0], tookMs[1], 0.05 * Math.max(...tookMs));
    });
  }

  it('sends no more frames for a point than a chain of moves does', async () => {
    const positions = Array.from({ length: 30 }, (_, index) => (index + 1) / 100);
    const frames = ({ sent }) => sent.slice(sent.findIndex(isMove)).length;
    const [scan, chain] = [await table('one line', [{}]), await table('one line', [{}])];
    await scan.run(scan.start(positions));
    for (const position of positions) await chain.run(chain.axes[0].move(position));
    assert.ok(frames(scan) <= frames(chain), `${frames(scan)} against ${frames(chain)}`);
    assert.deepEqual(scan.mm(), [0.3]);
  });

  it('rests, pulses and waits for the caller at each point, in each round', async () => {
    const rig = await table();
    const events = [];
    const note = (what) => events.push([what, rig.clock.nowMs()]);
    rig.stations[0].module.executed.on(() => {
      if (rig.output() !== (events.at(-1)?.[0] === 'on')) note(rig.output() ? 'on' : 'off');
    });
    rig.axes[0].motor.arrived.on(() => note('there'));
    const onPoint = ({ round, index }) => {
      note(`${round}.${index}`);
      return new Promise((resolve) => rig.clock.after(500, resolve));
    };
    const options = { settleMs: 100, pulsePort: 'OUT0', pulseMs: 30, repeat: 2, onPoint };
    await rig.run(rig.start([{ X: 1 }, { X: 0 }], options));
    assert.equal(
      events.map(([what]) => what).join(' '),
      'there on off 0.0 there on off 0.1 there on off 1.0 there on off 1.1',
    );
    const gapMs = (at) => events[at + 1][1] - events[at][1];
    assertNear(gapMs(0), 103, 3);
    assertNear(gapMs(1), 33, 3);
    assert.ok(gapMs(3) > 500);
    await rig.wait(100);
    await rig.run(rig.stations[0].bus.close());
    assert.equal(rig.clock.pendingTimers(), 0);
  });

  it('fails when the caller does not answer in time, which a pause sets back', async () => {
    const rig = await table();
    const onPoint = () => (rig.reached.push(1), new Promise(() => {}));
    const run = rig.start([{ X: 1 }, { X: 2 }], { advanceTimeoutMs: 300, onPoint });
    await rig.until(() => rig.reached.length > 0);
    await control(rig.axes[1], 'pause');
    await rig.wait(600);
    await control(rig.axes[1], 'resume');
    const resumedAtMs = rig.clock.nowMs();
    assert.equal((await rig.run(run)).code, 'TMCL_MOTION_TIMEOUT');
    assert.equal(rig.clock.nowMs() - resumedAtMs, 300);
    assert.deepEqual(rig.mm(), [1, 0]);
  });

  it('repeats one point for ever without blocking the process', async () => {
    const rig = await table('one line', [{}]);
    const run = rig.start([1], { repeat: 0 });
    await rig.until(() => rig.reached.length > 5);
    await rig.run(rig.axes[0].stop());
    assert.deepEqual(await run, { outcome: 'interrupted', reason: 'stopped' });
  });

  const refusals = [
    [{ requireReference: true }, {}, 'TMCL_NOT_REFERENCED', /^Point 2, axis Y: /],
    [{ backlash: 1, minPosition: 0 }, {}, 'TMCL_OUT_OF_RANGE', /^Point 3, axis Y: .*backlash/],
    [{ backlash: -1, maxPosition: 5.5 }, {}, 'TMCL_OUT_OF_RANGE', /^Point 2, axis Y: .*backlash/],
    [
      { travelPerRev: 1e-4, velocity: undefined, maxVelocity: undefined, acceleration: undefined },
      {},
      'TMCL_OUT_OF_RANGE',
      /^Point 2, axis Y: .*counter/,
    ],
    [{}, { pulsePort: 'OUT5' }, 'TMCL_OUT_OF_RANGE', /has no OUT5/],
    [{}, { pulsePort: 'IN0' }, 'TMCL_INVALID_CONFIG', /needs an output/],
    [{}, { repeat: -1 }, 'TMCL_INVALID_CONFIG', /repeat/],
    [{ name: 'x' }, {}, 'TMCL_INVALID_CONFIG', /name of its own/],
  ];
  for (const [y, options, code, text] of refusals) {
    it(`is refused with ${text}, and disturbs nothing`, async () => {
      const rig = await table('one line', [{}, y]);
      const move = rig.axes[0].move(3);
      const result = await rig.run(rig.start([{ X: 9 }, { Y: 5 }, { Y: 0.5 }], options));
      assert.equal(result.code, code, result.message);
      assert.match(result.message, text);
      await rig.run(move);
      assert.deepEqual(rig.mm(), [3, 0]);
    });
  }

  it('refuses a motor that is listed twice, and one that is disabled though it would stay', async () => {
    const rig = await table();
    const [x, y] = rig.axes;
    await assert.rejects(runSequence([x, x], [[1, 1]]), /stands twice/);
    await rig.run(control(y, 'disable'));
    assert.equal((await rig.run(rig.start({ X: 1 }))).code, 'TMCL_DISABLED');
    assert.deepEqual(rig.mm(), [0, 0]);
  });

  it('takes its axes from other motions, also one that it leaves where it is', async () => {
    const rig = await table();
    await rig.run(rig.axes[1].rotate(20, { wait: true }));
    const { value } = await rig.run(rig.start({ X: 1 }));
    assert.deepEqual(rig.moving(), [false, false]);
    assertNear(value.Y, rig.mm()[1], 0.01);
  });

  it('gives way to a newer list, but not to a bad one', async () => {
    const rig = await table();
    const first = rig.start([[20, 20]]);
    await rig.wait(100);
    assert.equal((await rig.start([[1]])).code, 'TMCL_INVALID_INPUT');
    await rig.wait(100);
    assert.deepEqual(rig.moving(), [true, true]);
    const runs = [first, rig.start([[5, 5]]), rig.start([[1, 2]])];
    const ends = (await rig.run(Promise.all(runs))).map((it) => it.reason ?? it.outcome);
    assert.deepEqual(
      [ends, rig.mm()],
      [
        ['replaced', 'replaced', 'done'],
        [1, 2],
      ],
    );
  });

  it('pauses all axes with one, until that one goes on', async () => {
    const rig = await table('separate buses');
    const run = rig.start([[10, 10]], { pulsePort: 'OUT0' });
    await rig.wait(100);
    await rig.run(control(rig.axes[1], 'override', { percent: 0 }));
    await rig.run(control(rig.axes[0], 'resume'));
    await rig.wait(500);
    assert.ok(rig.mm().every((mm) => mm > 1 && mm < 9));
    await control(rig.axes[1], 'override', { percent: 100 });
    assert.equal((await rig.run(run)).outcome, 'done');
    assert.deepEqual(rig.mm(), [10, 10]);
  });

  it('starts together and only once, wherever in the start a pause falls', async () => {
    for (let delayMs = 0; delayMs < 45; delayMs += 3) {
      const rig = await table();
      const run = rig.start([[2, 0.1]], { together: true });
      await rig.wait(delayMs);
      await rig.run(control(rig.axes[0], 'pause'));
      await rig.wait(100);
      const hadStarted = rig.sent.splice(0).some(isMove);
      assert.deepEqual(rig.moving(), [false, false]);
      await control(rig.axes[0], 'resume');
      const { code } = await rig.run(run);
      assert.deepEqual(rig.mm(), code === 'TMCL_DISABLED' ? [0, 0] : [2, 0.1], `${delayMs} ms`);
      if (code || hadStarted) continue;
      const first = rig.sent.findIndex(isMove);
      assert.ok(isMove(rig.sent[first + 1]), `${delayMs} ms`);
      assert.ok(rig.sent.slice(0, first).includes('GGP 132, 0'), 'Checked anew');
    }
  });
});
