import assert from 'node:assert/strict';
import { proposeCourse } from '../../src/lib/commissioning/tuning/course';
import { checkThreshold, tune } from '../../src/lib/commissioning/tuning/tune';
import { Lifetime } from '../../src/lib/async/lifetime';
import { workshop } from '../support/workshop';
import { bench, SLIDE } from './support';

const COURSE = { from: 0, to: 40, velocity: 20 };
/** Speed, acceleration, coolStep, filter, threshold and stop on stall. */
const TOUCHED = [4, 5, 172, 173, 174, 181];
const OLD_SETTINGS = [
  { parameter: 173, value: 1 },
  { parameter: 174, value: 33 },
  { parameter: 181, value: 2000 },
];

async function tuner(axisOptions = {}, lineOptions = {}) {
  const rig = bench({ settings: OLD_SETTINGS, ...axisOptions }, lineOptions);
  await rig.run(rig.axis.ready());
  const progress = [];
  const options = { life: new Lifetime(), onProgress: (it) => progress.push(it) };
  return {
    ...rig,
    progress,
    life: options.life,
    touched: () => TOUCHED.map(rig.parameter),
    tune: (course = {}) => tune(rig.axis, { ...COURSE, ...course }, options),
    check: (threshold) => checkThreshold(rig.axis, { ...COURSE, threshold }, options),
  };
}

describe('stallGuard2 tuning', () => {
  const CASES = [
    { what: 'with no load', load: 0, velocity: 20 },
    { what: 'under load', load: 0.15, velocity: 20 },
    { what: 'at a low speed', load: 0, velocity: 5 },
    { what: 'at top speed', load: 0.05, velocity: 40 },
    { what: 'on a slow line', load: 0, velocity: 20, line: { baudRate: 9600 } },
    { what: 'on old firmware', load: 0, velocity: 20, line: { firmware: '1.19' } },
  ];
  for (const { what, load, velocity, line } of CASES) {
    it(`finds settings ${what} that catch a blocked shaft and let a free one run`, async () => {
      const rig = await tuner({}, line);
      rig.module.control({ load });
      const result = await rig.run(rig.tune({ velocity }));
      assert.ok(result.lowest >= 100 && result.lowest < 300, String(result.lowest));
      assert.equal(result.encoderStood, false);

      const settings = Object.entries(result.settings).map(([parameter, value]) => ({
        parameter,
        value,
      }));
      const tuned = bench({ settings, velocity }, line);
      tuned.module.control({ load });
      for (const target of [50, 0])
        assert.equal((await tuned.run(tuned.axis.move(target))).outcome, 'done');
      tuned.module.control({ blocked: true });
      await assert.rejects(tuned.run(tuned.axis.move(50)), { code: 'TMCL_STALLED' });
    });
  }

  it('stays on its course, keeps the reference, and ends at rest with the old values', async () => {
    const rig = await tuner({ minPosition: 0, maxPosition: 40, requireReference: true });
    await rig.run(rig.axis.reference({ method: 'set' }));
    const before = rig.touched();
    await rig.run(rig.tune({ velocity: 30 }));
    const moves = new Set(rig.sent.filter((it) => /^(MVP|ROR|ROL)/.test(it)));
    assert.deepEqual([...moves], ['MVP ABS, 0, 256000', 'MVP ABS, 0, 0']);
    assert.deepEqual(rig.touched(), before);
    assert.deepEqual([rig.isMoving(), rig.millimetres(), rig.axis.isReferenced], [false, 0, true]);
    assert.equal(rig.module.state().eepromWrites, 0);
    assert.deepEqual(
      rig.progress.map(({ phase }) => phase),
      [...Array(7).fill('searching'), 'verifying'],
    );
  });

  it('samples at the pace of the poll, and does not flood a fast line', async () => {
    const rig = await tuner({}, { baudRate: 1_000_000 });
    await rig.run(rig.tune());
    const readings = rig.sent.filter((it) => it === 'GAP 206, 0').length;
    assert.ok(readings > 50 && readings < rig.clock.nowMs() / 20, String(readings));
  });

  const ENDINGS = {
    'its lease': (rig) => rig.life.end(),
    'a stop': (rig) => rig.axis.stop(),
    'a deploy': (rig) => rig.axis.close(),
    'a driver fault': (rig) => rig.module.control({ driverFault: 'shortA' }),
    'a limit switch': (rig) => rig.module.control({ leftSwitch: true, rightSwitch: true }),
    "the module's restart": (rig) => rig.module.control({ power: 'cycle' }),
    'another host': (rig) => rig.module.execute({ opcode: 1, type: 0, motor: 0, value: 50 }),
  };
  for (const [what, end] of Object.entries(ENDINGS)) {
    it(`stops the motor and puts the old values back when ${what} ends it`, async () => {
      for (const afterMs of [4, 15, 450, 1000, 3000]) {
        // Before the first stroke there is nothing to take over.
        if (what === 'another host' && afterMs < 100) continue;
        const rig = await tuner({ stopOnClose: false });
        const before = rig.touched();
        const outcome = rig.tune({ velocity: 30 }).catch((error) => error.code);
        await rig.clock.advance(afterMs);
        const ending = end(rig);
        assert.equal(typeof (await rig.run(outcome)), 'string', `after ${afterMs} ms`);
        await rig.clock.advance(500);
        await ending;
        assert.deepEqual([rig.isMoving(), rig.touched()], [false, before], `after ${afterMs} ms`);
      }
    });
  }

  it('says so if the old values cannot go back yet, and sends them when it can', async () => {
    const rig = workshop(SLIDE);
    await rig.run(rig.axis.ready());
    const before = TOUCHED.map((number) => rig.gap(number));
    const life = new Lifetime();
    const outcome = tune(rig.axis, COURSE, { life, onProgress() {} });
    await rig.clock.advance(2000);
    rig.wire.carries = () => false;
    life.end();
    await assert.rejects(rig.run(outcome), /may still be moving/);
    rig.wire.carries = () => true;
    await rig.clock.advance(3000);
    assert.equal(rig.module.state().moving, false);
    assert.deepEqual(
      TOUCHED.map((number) => rig.gap(number)),
      before,
    );
  });

  it("comes to rest and has the old values back before a flow's move starts", async () => {
    const rig = await tuner();
    const outcome = rig.tune();
    await rig.clock.advance(2000);
    rig.sent.length = 0;
    const move = rig.axis.move(70);
    assert.equal(await rig.run(outcome), 'replaced');
    assert.deepEqual(await rig.run(move), { outcome: 'done', value: 70 });
    assert.deepEqual(
      rig.sent.filter((it) => /^(MST|MVP|SAP 174)/.test(it)),
      ['MST 0', 'SAP 174, 0, 33', 'MVP ABS, 0, 448000'],
    );
  });

  it('raises the threshold when a stiff spot trips the free run', async () => {
    const smooth = await tuner();
    const { threshold } = await smooth.run(smooth.tune());
    const rig = await tuner();
    rig.module.executed.on(() => {
      if (rig.progress.length > 7 && rig.module.state().load === 0)
        queueMicrotask(() => rig.module.control({ load: 0.15 }));
    });
    const result = await rig.run(rig.tune());
    assert.ok(result.threshold > threshold && result.lowest >= 100, JSON.stringify(result));
  });

  it('says so if the shaft did not turn', async () => {
    const rig = await tuner();
    rig.module.control({ blocked: true });
    assert.equal((await rig.run(rig.tune())).encoderStood, true);
  });

  const REFUSALS = [
    [{ to: 51 }, /above .* the axis's maxPosition/],
    [{ to: 10 }, /needs 1[34].* mm between its ends, not 10/],
    [{ velocity: 1 }, /too slowly.* 1.6 mm\/s or more/],
    [{ velocity: 50 }, /above .* the axis's maxVelocity/],
    [{ velocity: 0 }, /must be above 0/],
  ];
  it('refuses a course that is out of bounds, too short or too slow, and writes nothing', async () => {
    const rig = await tuner({ maxPosition: 50 });
    rig.sent.length = 0;
    for (const [course, message] of REFUSALS)
      await assert.rejects(rig.run(rig.tune(course)), message);
    assert.deepEqual(
      rig.sent.filter((it) => !it.startsWith('G')),
      [],
    );
  });

  it('proposes a course from where the axis is, inside its soft limits', async () => {
    const propose = async (limits, position) => {
      const rig = await tuner(limits);
      await rig.run(rig.axis.move(position));
      const { from, to, velocity } = await rig.run(proposeCourse(rig.axis));
      assert.equal(velocity, 20);
      return [from, to];
    };
    // 1.5 s at 20 mm/s, and 4 mm for the ramps.
    assert.deepEqual(await propose({}, 5), [5, 39]);
    assert.deepEqual(await propose({ minPosition: 0, maxPosition: 100 }, 90), [90, 56]);
    assert.deepEqual(await propose({ minPosition: 0, maxPosition: 20 }, 5), [0, 20]);
  });
});

describe('the test of a threshold', () => {
  it('tells of a blocked shaft without a fault, and puts the old values back', async () => {
    const rig = await tuner();
    await rig.run(rig.axis.reference({ method: 'set' }));
    const before = rig.touched();
    const result = rig.check(-5);
    await rig.clock.advance(3000);
    rig.module.control({ blocked: true });
    assert.equal(await rig.run(result), 'detected');
    assert.deepEqual([rig.axis.state, rig.axis.isReferenced], ['standstill', false]);
    assert.deepEqual(rig.touched(), before);
  });

  it('gives up after 20 s with a threshold that is too dull', async () => {
    const rig = await tuner();
    rig.module.control({ blocked: true });
    assert.equal(await rig.run(rig.check(40), 21_000), 'undetected');
    assert.equal(rig.isMoving(), false);
  });

  it('refuses a threshold that the module would cut', async () => {
    const rig = await tuner();
    assert.throws(() => rig.check(64), { code: 'TMCL_OUT_OF_RANGE' });
  });

  it('stays within the soft limits when it takes over from a sharper ramp', async () => {
    const rig = await tuner({ acceleration: 40, maxPosition: 50, settings: [] });
    await rig.run(rig.axis.rotate(40, { acceleration: 400 }));
    while (rig.millimetres() < 42) await rig.clock.advance(5);
    const tuned = rig.tune();
    for (let step = 0; step < 200; step++) {
      await rig.clock.advance(10);
      assert.ok(rig.millimetres() <= 50, `${rig.millimetres()} mm`);
    }
    await rig.run(tuned);
  });
});
