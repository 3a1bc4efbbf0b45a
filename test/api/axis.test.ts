import assert from 'node:assert/strict';
import { assertNear } from '../support/workshop';
import { libraryShop } from './support';

describe("the library's axis", () => {
  it('moves to a name, the way that it is told, and gives its status', async () => {
    const positions = [{ name: 'Red', position: 6 }];
    const { axis, run, state } = libraryShop({ period: 8, positions });
    await run(axis.move('red', { way: 'positive' }));
    assert.equal(state().turns, 0.75);
    assert.deepEqual(await run(axis.status()), {
      ...{ position: 6, velocity: 0, state: 'standstill', referenced: false },
      ...{ name: 'Red', target: 6, fault: null, encoderCheck: 'on' },
    });
  });

  it('fails a status with the cause of an outage, whenever that begins', async () => {
    for (let afterMs = 0; afterMs < 4; afterMs++) {
      const { axis, run, wait, wire, fails } = libraryShop();
      await run(axis.status());
      const status = axis.status();
      status.catch(() => {});
      await wait(afterMs);
      wire.unplug();
      await fails(status, 'TMCL_NOT_CONNECTED');
    }
  });

  it('ends a move at an input', async () => {
    const { axis, run, state } = libraryShop({}, { stage: 'linear' });
    const { triggeredAt } = await run(axis.move(50, { until: 'homeSwitch', velocity: 5 }));
    assertNear(triggeredAt, 4, 0.2);
    assertNear(state().turns, 0.5, 0.05);
  });

  it('ends a rotation that is not kept alive, and brakes as gently as it is told', async () => {
    const { axis, run, wait, state } = libraryShop();
    await run(axis.rotate(20, { keepAliveMs: 200 }));
    await wait(400);
    assert.equal(state().moving, false);
    await run(axis.rotate(40, { wait: true }));
    const before = state().turns;
    await run(axis.stop({ deceleration: 100 }));
    // 40² / (2 × 100) = 8 mm.
    assertNear(state().turns - before, 1, 0.1);
  });

  it('pauses, resumes and overrides a move', async () => {
    const { axis, run, wait, state } = libraryShop();
    const move = axis.move(80);
    await wait(300);
    assert.equal(await run(axis.pause()), 'paused');
    assert.equal(state().moving, false);
    await run(axis.override(50));
    await run(axis.resume());
    await wait(300);
    const before = state().turns;
    await wait(400);
    assertNear(state().turns - before, 1, 0.02);
    assert.deepEqual(await run(move), { outcome: 'done', value: 80 });
  });

  it('refuses motion while it is disabled or released', async () => {
    const { axis, run, fails, gap, state } = libraryShop();
    for (const [action, chopperOffTime] of Object.entries({ disable: 5, release: 0 })) {
      await run(axis.position());
      assert.equal(await run(axis[action]()), 'disabled');
      assert.equal(gap(167), chopperOffTime);
      await fails(axis.move(8), 'TMCL_DISABLED');
      assert.equal(await run(axis.enable()), 'standstill');
    }
    await run(axis.move(8));
    assert.equal(state().turns, 1);
  });

  it('reads and writes ports', async () => {
    const { axis, run, module, state } = libraryShop();
    module.control({ inputs: { IN2: true }, supply: 12 });
    await run(axis.write('OUT1', true));
    assert.deepEqual(state().outputs, [false, true]);
    assert.deepEqual([await run(axis.read('IN2')), await run(axis.read('supply'))], [true, 12]);
  });

  it('stores, restores, backs up and applies parameters', async () => {
    const { axis, run, gap, fails } = libraryShop();
    await run(axis.set('runCurrent', 64));
    await run(axis.store('runCurrent'));
    await run(axis.set('runCurrent', 32));
    const backup = await run(axis.backup());
    assert.equal(await run(axis.restore('runCurrent')), 64);
    const { changed } = await run(axis.apply(backup, { dryRun: true }));
    assert.deepEqual([changed, gap(6)], [[{ parameter: 'runCurrent', from: 64, to: 32 }], 64]);
    await run(axis.apply(JSON.stringify(backup)));
    assert.equal(gap(6), 32);
    await fails(axis.set('vsense', 0), 'TMCL_INVALID_CONFIG');
    await run(axis.set('vsense', 0, { allowHazardous: true }));
    assert.equal(gap(179), 0);
  });

  it('loads and controls a program', async () => {
    const { axis, run, wait, state, ggp } = libraryShop();
    const { program } = axis;
    await run(program.download('SGP 0, 2, 7\nROR 0, 300\nIdle: JA Idle', { autostart: true }));
    assert.match(await run(program.upload()), /ROR 0, 300/);
    await run(program.run({ from: 1 }));
    await wait(100);
    assert.deepEqual([state().moving, ggp(0, 2)], [true, 0]);
    await run(program.stop());
    assert.deepEqual([state().moving, state().program.mode], [false, 'stopped']);
    await run(program.reset());
    await run(program.step());
    const status = { state: 'stepping', programCounter: 1, autostart: true };
    assert.deepEqual([await run(program.status()), ggp(0, 2)], [status, 7]);
  });

  it('stops its motor when it is disposed of', async () => {
    const { axis, run, wait, state } = libraryShop();
    async function use() {
      await using held = axis;
      await held.rotate(20, { wait: true });
    }
    await run(use());
    await wait(100);
    assert.ok(state().turns > 0 && !state().moving);
  });
});
