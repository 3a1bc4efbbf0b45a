import assert from 'node:assert/strict';
import { ENCODER_GUARD, MST, ROL, ROR, SLIDE, STALL_GUARD, useFlows } from './support/flows';

describe('tmcl-rotate', () => {
  const start = useFlows();

  it('reports the velocity that was really set', async () => {
    const flows = await start({ rotate: { wait: true } }, { axis: { speedUnit: 'rpm' } });
    const { payload, tmcl } = await flows.ask('rotate', { payload: '-60' });
    // With pulse divisor 3, one unit is 16 MHz / 2^19 = 30.518 microsteps a second.
    assert.deepEqual(flows.wire.sent(ROR, ROL), [[ROL, 0, 0, 1678]]);
    assert.deepEqual([payload.toFixed(3), tmcl.unit], ['-60.010', 'rpm']);
    assert.equal(flows.machine.state().velocity, -1678);
    await flows.shows('rotate', '-60.01 rpm', 'blue');
  });

  it('refuses bad input without a frame', async () => {
    const flows = await start({ rotate: {} }, { axis: SLIDE });
    for (const payload of ['', null, NaN, '12abc', { acceleration: 5 }]) {
      await flows.fails('TMCL_INVALID_INPUT', 'rotate', { payload });
    }
    for (const payload of [-41, 1_766_300_000_000, { velocity: 5, acceleration: -1 }]) {
      await flows.fails('TMCL_OUT_OF_RANGE', 'rotate', { payload });
    }
    assert.deepEqual(flows.wire.frames, []);
  });

  it('ends at a soft limit', async () => {
    const flows = await start({ rotate: {} }, { axis: { ...SLIDE, maxPosition: 10 } });
    await flows.ask('rotate', { payload: 20 });
    await flows.pass(2000);
    await flows.shows('rotate', '10 mm', 'green');
    assert.equal(flows.machine.state().position, 64_000);
  });

  it('is interrupted by a stop while it waits for its speed', async () => {
    const flows = await start(
      { rotate: { wait: true, acceleration: '20' }, stop: {} },
      { axis: SLIDE },
    );
    const rotation = flows.send('rotate', { payload: 30 });
    await flows.pass(300);
    await flows.ask('stop');
    assert.equal((await flows.end(rotation)).second.tmcl.reason, 'stopped');
  });

  it('gives TMCL_NOT_REFERENCED where limits would not hold', async () => {
    const axis = { ...SLIDE, requireReference: true, maxPosition: 10 };
    await (
      await start({ rotate: {} }, { axis })
    ).fails('TMCL_NOT_REFERENCED', 'rotate', { payload: 1 });
  });

  for (const [code, harm, settings] of [
    ['TMCL_STALLED', { blocked: true }, STALL_GUARD],
    ['TMCL_DEVIATION', { blocked: true }, ENCODER_GUARD],
    ['TMCL_LIMIT_SWITCH', { rightSwitch: true }],
    ['TMCL_DRIVER_FAULT', { driverFault: 'shortA' }],
    ['TMCL_MODULE_RESTARTED', { power: 'cycle' }],
  ]) {
    it(`tells Catch nodes once of ${code} in a rotation`, async () => {
      const flows = await start(
        { move: {}, rotate: {} },
        { axis: { ...SLIDE, settings }, bus: { stage: 'linear' } },
      );
      await flows.ask('rotate', { payload: 20 });
      await flows.pass(500);
      flows.machine.control(harm);
      await flows.pass(2000);
      assert.deepEqual(
        flows.faults.map(({ error }) => [error.code, error.source.id]),
        [[code, 'rotate']],
      );
      assert.equal(flows.machine.state().moving, false);
    });
  }
});

describe('tmcl-stop', () => {
  const start = useFlows();
  const twoAxes = (stop) =>
    start(
      {
        stop,
        rotate: {},
        axis2: { address: '3' },
        rotate2: { axis: 'axis2' },
        simulator2: { axis: 'axis2' },
      },
      { axis: SLIDE },
    );

  for (const [scope, otherMoves] of [
    ['axis', true],
    ['bus', false],
  ]) {
    it(`stops the ${scope}, and reports the position at standstill`, async () => {
      const flows = await twoAxes({ scope });
      await flows.ask('rotate', { payload: 20 });
      await flows.ask('rotate2', { payload: 20_000 });
      await flows.pass(500);
      const { payload } = await flows.ask('stop');
      const { position, moving } = flows.machine.state();
      assert.deepEqual([Math.round(payload * 6400), moving], [position, false]);
      assert.equal((await flows.ask('simulator2', { payload: {} })).payload.moving, otherMoves);
    });
  }

  it('reports while the motor still brakes, if it does not wait', async () => {
    const flows = await twoAxes({ wait: false });
    await flows.ask('rotate', { payload: { velocity: 20, acceleration: 20 } });
    await flows.pass(1500);
    await flows.ask('stop');
    assert.equal(flows.machine.state().moving, true);
  });

  it('sends a stop that could not be delivered first when the link returns', async () => {
    const flows = await twoAxes({});
    await flows.ask('rotate', { payload: 20 });
    flows.wire.cut();
    await flows.fails('TMCL_NOT_CONNECTED', 'stop');
    Object.assign(flows.wire, { isCut: false, frames: [] });
    await flows.pass(2000);
    assert.deepEqual(flows.wire.frames[0], [MST, 0, 0, 0]);
  });

  it('gives TMCL_MOTION_TIMEOUT against a program, unless it stops that too', async () => {
    const program = { source: 'loop: ROR 0, 500\nJA loop', run: true };
    const flows = await start({ program, stop: {}, stop2: { stopProgram: true } });
    await flows.ask('program');
    await flows.pass(500);
    assert.match(await flows.fails('TMCL_MOTION_TIMEOUT', 'stop'), /stored program/);
    await flows.ask('stop2');
    await flows.pass(500);
    assert.equal(flows.machine.state().moving, false);
  });
});
