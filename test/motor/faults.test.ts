import assert from 'node:assert/strict';
import { ending, readyRig } from '../faults/support/rig';

const FAR = 1_000_000;
const LINEAR = { module: { stage: 'linear' } };
const STALL_GUARD = { settings: [{ parameter: 'stopOnStallVelocity', value: 500 }] };
const ENCODER_GUARD = { settings: [{ parameter: 'maxEncoderDeviation', value: 500 }] };

describe('a fault in a move', () => {
  const guards = { TMCL_STALLED: STALL_GUARD, TMCL_DEVIATION: ENCODER_GUARD };
  for (const [code, guard] of Object.entries(guards)) {
    for (const firmware of ['latest', '1.19']) {
      it(`gives ${code} on firmware ${firmware}, to the queue too, and clears the reference`, async () => {
        const { axis, run, clock, module, matching } = await readyRig(guard, {
          module: { firmware },
        });
        await run(axis.reference({ method: 'set' }));
        const moves = [FAR, 5].map((target) => ending(axis.move(target, { whenBusy: 'queue' })));
        await clock.advance(300);
        module.control({ blocked: true });
        assert.deepEqual(await run(Promise.all(moves)), [code, code]);
        assert.deepEqual(
          [axis.state, axis.isReferenced, matching(/^MVP/).length],
          ['fault', false, 1],
        );

        module.control({ blocked: false });
        await run(axis.reference({ method: 'set' }));
        assert.equal(await run(ending(axis.move(3000))), 'done');
      });
    }
  }

  it('at a limit switch ends with MST, so the move does not resume when it lets go', async () => {
    const { axis, run, clock, module, fails } = await readyRig({}, LINEAR);
    const move = axis.move(400_000);
    await clock.advance(300);
    module.control({ rightSwitch: true });
    await fails(move, 'TMCL_LIMIT_SWITCH', /right limit switch/);
    await clock.advance(50);
    const { position } = module.state();
    module.control({ rightSwitch: 'auto' });
    await clock.advance(500);
    assert.equal(module.state().position, position);
    assert.equal(await run(ending(axis.move(100))), 'done');
  });

  it('is not seen in a switch that the motor moves away from', async () => {
    const { axis, run, module } = await readyRig({}, LINEAR);
    module.control({ leftSwitch: true });
    assert.equal(await run(ending(axis.move(3000))), 'done');
  });

  it('of the driver is put into words, even in the shortest move', async () => {
    const { axis, module, fails } = await readyRig();
    module.control({ driverFault: ['overtemperature', 'shortB'] });
    await fails(axis.move(1), 'TMCL_DRIVER_FAULT', /too hot; coil B is shorted/);
  });

  it('of the driver is found though the first look at it was lost', async () => {
    const { axis, module, line, fails } = await readyRig({}, { bus: { retries: 0 } });
    module.control({ driverFault: 'overtemperature' });
    line.inject('loseReply', { on: /^GAP 208/ });
    await fails(axis.move(1), 'TMCL_DRIVER_FAULT');
  });

  it('of the driver ends a reference search too', async () => {
    const { axis, module, clock, fails } = await readyRig();
    const search = axis.reference();
    await clock.advance(100);
    module.control({ driverFault: 'overtemperature' });
    await fails(search, 'TMCL_DRIVER_FAULT');
    await clock.advance(500);
    assert.equal(module.state().moving, false);
  });

  it('is not seen in a mere warning of the driver', async () => {
    const { axis, module, run } = await readyRig();
    module.control({ driverFault: ['temperatureWarning', 'openA'] });
    assert.equal(await run(ending(axis.move(3000))), 'done');
  });

  it('that nobody waits for is told to the listeners of the motor', async () => {
    const { axis, run, clock, module } = await readyRig(STALL_GUARD);
    const told = [];
    axis.motor.unheardFault.on(({ code }) => told.push(code));
    await run(axis.rotate(1000, { wait: true }));
    module.control({ blocked: true });
    await clock.advance(500);
    assert.deepEqual(told, ['TMCL_STALLED']);
  });

  it('is not wiped by the move that replaces it', async () => {
    const rig = await readyRig(STALL_GUARD, { bus: { pollIntervalMs: 1000 } });
    const { axis, clock, module } = rig;
    await rig.run(axis.move(FAR, { wait: false }));
    await clock.advance(200);
    module.control({ blocked: true });
    await clock.advance(30);
    await rig.fails(axis.move(5), 'TMCL_STALLED');
    assert.equal(rig.matching(/^MVP/).length, 1);
  });

  it('goes unseen when the shaft is blocked and no guard is on', async () => {
    const { axis, run, module } = await readyRig();
    module.control({ blocked: true });
    assert.deepEqual([await run(ending(axis.move(3000))), module.state().turns], ['done', 0]);
  });
});

describe('a reference search on a bad line', () => {
  for (const [name, on] of Object.entries({
    'its start': /^RFS START/,
    'its polls': /^(GAP 3|RFS STATUS)/,
  })) {
    it(`completes once when two replies in a row are lost at ${name}`, async () => {
      const { axis, run, line, clock, module, matching } = await readyRig({}, LINEAR);
      let lost = 0;
      line.sent.on(({ fault }) => fault && ++lost === 1 && line.inject('loseReply'));
      const search = axis.reference({ searchMode: 1 });
      if (!on.test('RFS START')) await clock.advance(500);
      line.inject('loseReply', { on });
      assert.deepEqual(await run(search), { outcome: 'done', value: 0 });
      assert.deepEqual([lost, matching(/^RFS START/).length, axis.isReferenced], [2, 1, true]);
      assert.ok(Math.abs(module.state().turns + 1) < 0.01, 'at the left switch');
    });
  }
});
