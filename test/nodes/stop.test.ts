import assert from 'node:assert/strict';
import { deployedAxes } from '../../src/nodes/shared/deployed';
import { MST, SLIDE, slowly, speedOf, useFlows } from './support/flows';

describe("tmcl-stop's deceleration", () => {
  const start = useFlows();
  async function running(stop) {
    const flows = await start({ rotate: { wait: true }, stop }, { axis: SLIDE });
    await flows.ask('rotate', { payload: 40 });
    flows.wire.frames = [];
    return flows;
  }
  async function brakingMm(flows, msg) {
    const { turns } = flows.machine.state();
    await flows.ask('stop', msg);
    return (flows.machine.state().turns - turns) * 8;
  }

  it('brakes by it, for that stop only', async () => {
    const flows = await running({ deceleration: 'payload', decelerationType: 'msg' });
    // v² / 2a is 16 mm at 50 mm/s², and 4 mm at the axis's 200.
    const gentle = await brakingMm(flows, { payload: 50 });
    assert.ok(gentle > 14 && gentle < 17, `${gentle}`);
    assert.equal(flows.wire.frames[0][0], MST);
    await flows.ask('rotate', { payload: 40 });
    const usual = await brakingMm(flows, {});
    assert.ok(usual > 3.5 && usual < 5, `${usual}`);
  });

  const BAD = [
    [{ deceleration: 'fast' }, 'TMCL_INVALID_INPUT'],
    [{ deceleration: '-5' }, 'TMCL_OUT_OF_RANGE'],
    [{ deceleration: 'unset', decelerationType: 'flow' }, 'TMCL_INVALID_INPUT'],
    [{ deceleration: '1 +', decelerationType: 'jsonata' }, 'TMCL_INVALID_INPUT'],
    [{ deceleration: '${UNSET}' }, 'TMCL_INVALID_CONFIG'],
    [{ decelerationType: 'guess' }, 'TMCL_INVALID_CONFIG'],
  ] as const;
  for (const [settings, code] of BAD) {
    it(`stops first, and then reports ${JSON.stringify(settings)}`, async () => {
      const flows = await running(settings);
      await flows.fails(code, 'stop');
      assert.equal(flows.wire.frames[0][0], MST);
      assert.equal(speedOf(flows), 0);
    });
  }

  it('holds up neither its own stop nor the next', async () => {
    const flows = await running(slowly('deceleration'));
    const waiting = flows.send('stop', { slow: new Promise(() => {}) });
    await flows.pass(300);
    assert.equal(speedOf(flows), 0);
    await flows.ask('rotate', { payload: 40 });
    await flows.ask('stop', { slow: 300 });
    assert.equal(speedOf(flows), 0);
    await flows.redeploy('stop');
    await flows.fails('TMCL_CANCELLED', waiting);
  });
});

describe('tmcl-stop with a bad setting', () => {
  const start = useFlows();

  for (const stop of [{ wait: '${UNSET}' }, { scope: 'machine' }]) {
    it(`stops its axis all the same, and reports ${JSON.stringify(stop)}`, async () => {
      const flows = await start({ rotate: { wait: true }, stop }, { axis: SLIDE });
      await flows.ask('rotate', { payload: 40 });
      await flows.fails('TMCL_INVALID_CONFIG', 'stop');
      await flows.pass(1000);
      assert.equal(speedOf(flows), 0);
    });
  }
});

describe('tmcl-stop with the scope all', () => {
  const start = useFlows();
  const isMoving = (id) => deployedAxes.find(id).simulated.state().moving;
  async function twoBuses(stop) {
    const flows = await start({
      bus2: {},
      axis2: { bus: 'bus2' },
      rotate1: {},
      rotate2: { axis: 'axis2' },
      stop: { scope: 'all', ...stop },
    });
    for (const id of ['rotate1', 'rotate2']) await flows.ask(id, { payload: 20_000 });
    await flows.pass(300);
    assert.deepEqual(['axis', 'axis2'].map(isMoving), [true, true]);
    return flows;
  }

  it('stops the axes of every bus', async () => {
    await (await twoBuses({})).ask('stop');
    assert.deepEqual(['axis', 'axis2'].map(isMoving), [false, false]);
  });

  it('stops them even if its own axis is gone', async () => {
    const flows = await twoBuses({ axis: 'deleted' });
    await flows.fails('TMCL_INVALID_CONFIG', 'stop');
    await flows.pass(1000);
    assert.deepEqual(['axis', 'axis2'].map(isMoving), [false, false]);
  });
});
