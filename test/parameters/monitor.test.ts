import assert from 'node:assert/strict';
import { monitor } from '../../src/lib/parameters/monitor';
import { assertNear, MM, readyWorkshop } from '../support/workshop';

function watch(axis, values, intervalMs = 100) {
  const [snapshots, errors] = [[], []];
  const stop = monitor(axis, {
    values,
    intervalMs,
    onSnapshot: (snapshot) => snapshots.push(snapshot),
    onError: (error) => errors.push(error),
  });
  return { snapshots, errors, stop };
}

describe('a monitor', () => {
  it("gives motion in the axis's unit, and parameters and variables raw", async () => {
    const { axis, run, wait, sgp } = await readyWorkshop({ ...MM, invert: true });
    sgp(200, -5, 2);
    await run(axis.move(4));
    const values = [
      'Position',
      'velocity',
      'encoder',
      'load',
      'state',
      'runCurrent',
      '7',
      'variable200',
    ];
    const { snapshots } = watch(axis, values);
    await wait(50);
    assert.deepEqual(snapshots[0], {
      ...{ Position: 4, velocity: 0, encoder: 4, load: 0, state: 'standstill' },
      ...{ runCurrent: 128, 7: 8, variable200: -5 },
    });
    await run(axis.rotate(8, { wait: true }));
    await wait(200);
    const { velocity, load, state } = snapshots.at(-1);
    assertNear(velocity, 8.0013, 0.0001);
    assert.deepEqual([load > 0, state], [true, 'rotating']);
  });

  it('keeps its interval, shares its readings, and polls nothing after its end', async () => {
    const { axis, wait, sent } = await readyWorkshop();
    const monitors = Array.from({ length: 20 }, () => watch(axis, ['position', 'actualPosition']));
    await wait(2000);
    const { length } = monitors[19].snapshots;
    assertNear(length, 20, 1);
    assert.equal(sent.filter((text) => text === 'GAP 1, 0').length, length);
    for (const { stop } of monitors) stop();
    sent.length = 0;
    await wait(2000);
    assert.deepEqual(sent, []);
  });

  it('sees motion that another host has started', async () => {
    const { axis, wait, execute } = await readyWorkshop();
    const { snapshots } = watch(axis, ['state']);
    execute(1, 0, 0, 300);
    await wait(300);
    assert.deepEqual(snapshots.at(-1), { state: 'moving' });
  });

  it('says offline, with no stale values and no error, until the module is back', async () => {
    const { axis, wait, module } = await readyWorkshop();
    const { snapshots, errors } = watch(axis, ['position', 'state']);
    await wait(1000);
    module.control({ power: false });
    await wait(2000);
    assert.deepEqual(snapshots.at(-1), { position: null, state: 'offline' });
    module.control({ power: true });
    await wait(10_000);
    assert.deepEqual([snapshots.at(-1).position, errors], [0, []]);
  });

  it('tells of a value that does not exist once', async () => {
    const { axis, wait } = await readyWorkshop({}, { firmware: '1.19' });
    const watches = [watch(axis, ['positon']), watch(axis, ['reverseShaft'])];
    await wait(3000);
    const codes = watches.map(({ errors }) => errors.map(({ code }) => code));
    assert.deepEqual(codes, [['TMCL_INVALID_INPUT'], ['TMCL_REJECTED']]);
  });

  it('does not take a stall away from the move by reading its flag', async () => {
    const settings = [{ parameter: 'stopOnStallVelocity', value: 500 }];
    const { axis, wait, module, fails } = await readyWorkshop({ settings });
    watch(axis, ['extendedErrorFlags'], 1);
    const move = axis.move(1e6);
    await wait(500);
    module.control({ blocked: true });
    await fails(move, 'TMCL_STALLED');
  });
});
