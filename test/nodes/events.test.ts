import assert from 'node:assert/strict';
import { ENCODER_GUARD, SLIDE, STALL_GUARD, useFlows } from './support/flows';

const EVENT_NODES = ['position-reached', 'stall', 'input-change', 'monitor'];

describe('event nodes', () => {
  const start = useFlows();
  const payloads = (flows) => flows.events.map(({ payload }) => payload);

  for (const id of EVENT_NODES) {
    it(`tmcl-${id} gives TMCL_INVALID_CONFIG without an axis`, async () => {
      const flows = await start({ [id]: { axis: '' } });
      assert.deepEqual(
        flows.faults.map(({ error }) => error.code),
        ['TMCL_INVALID_CONFIG'],
      );
    });

    it(`tmcl-${id} gives TMCL_MODULE_RESTARTED once, and polls no more when it is gone`, async () => {
      const flows = await start({ [id]: {} });
      await flows.pass(3000);
      flows.machine.control({ power: 'cycle' });
      await flows.pass(3000);
      assert.deepEqual(
        flows.faults.map(({ error }) => error.code),
        ['TMCL_MODULE_RESTARTED'],
      );
      await flows.redeploy(id, { d: true });
      await flows.pass(100);
      flows.wire.frames = [];
      await flows.pass(3000);
      assert.deepEqual(flows.wire.frames, []);
    });
  }

  it('tmcl-position-reached fires once for each arrival, and not for a deploy', async () => {
    const flows = await start({ 'position-reached': {}, move: {}, command: {} }, { axis: SLIDE });
    await flows.ask('move', { payload: 5 });
    await flows.redeploy('position-reached');
    await flows.pass(300);
    await flows.ask('command', { payload: 'MVP ABS, 0, 6400' });
    await flows.pass(2000);
    assert.deepEqual(payloads(flows), [5, 1]);
    await flows.shows('position-reached', '1 mm');
  });

  for (const [reason, settings] of [
    ['stall', STALL_GUARD],
    ['deviation', ENCODER_GUARD],
  ]) {
    it(`tmcl-stall fires once for a ${reason}, unless that is turned off`, async () => {
      const flows = await start(
        { stall1: {}, stall2: { [reason]: false }, rotate: {} },
        { axis: { ...SLIDE, settings } },
      );
      await flows.ask('rotate', { payload: 20 });
      await flows.pass(500);
      flows.machine.control({ blocked: true });
      await flows.pass(2000);
      assert.deepEqual(
        flows.events.map(({ payload, tmcl }) => [Math.round(payload * 6400), tmcl.reason]),
        [[flows.machine.state().position, reason]],
      );
    });
  }

  it("tmcl-stall fires for the axis's own encoder check, with no start-up setting", async () => {
    const flows = await start({ stall: {}, move: {} }, { axis: SLIDE });
    await flows.ask('move', { payload: 8 });
    flows.machine.control({ blocked: true });
    await flows.fails('TMCL_DEVIATION', 'move', { payload: 16 });
    await flows.pass(500);
    assert.deepEqual(
      flows.events.map(({ tmcl }) => tmcl.reason),
      ['deviation'],
    );
  });

  it('tmcl-input-change tells which input changed', async () => {
    const flows = await start({ 'input-change': {} });
    for (const inputs of [{ IN2: true }, { IN2: false }]) {
      flows.machine.control({ inputs });
      await flows.pass(100);
    }
    assert.deepEqual(
      flows.events.map(({ topic, payload }) => [topic, payload]),
      [
        ['IN2', true],
        ['IN2', false],
      ],
    );
    await flows.shows('input-change', 'IN2 = 0');
  });

  it('tmcl-input-change keeps to its edge, debounce, deadband and first value', async () => {
    const flows = await start({
      'input-change1': { port: 'IN0', edge: 'rising', debounce: '100' },
      'input-change2': { port: 'AIN0', deadband: '50', initial: 'true' },
    });
    for (const [inputs, analog, ms] of [
      [{ IN0: 1 }, 40, 50],
      [{ IN0: 0 }, 60, 200],
      [{ IN0: 1 }, 90, 200],
      [{ IN0: 0 }, 90, 200],
    ]) {
      flows.machine.control({ inputs, analog });
      await flows.pass(ms);
    }
    assert.deepEqual(payloads(flows), [0, 60, true]);
  });

  it('tmcl-input-change refuses a port that does not exist, or that the module lacks', async () => {
    const flows = await start({
      'input-change1': { port: 'door' },
      'input-change2': { port: 'IN7' },
    });
    await flows.pass(3000);
    assert.deepEqual(flows.faults.map(({ error }) => error.code).sort(), [
      'TMCL_INVALID_CONFIG',
      'TMCL_OUT_OF_RANGE',
    ]);
  });

  it('tmcl-monitor sends its values at its interval', async () => {
    const flows = await start({
      monitor: { values: 'position, variable3, runCurrent', interval: '100' },
    });
    flows.events.length = 0;
    await flows.pass(1000);
    assert.deepEqual(
      payloads(flows),
      Array(10).fill({ position: 0, variable3: 0, runCurrent: 128 }),
    );
  });

  it('tmcl-monitor sends only changes if asked, an outage included', async () => {
    const flows = await start(
      { monitor: { values: ['state'], onChange: true }, move: {} },
      { axis: SLIDE },
    );
    await flows.ask('move', { payload: 20 });
    await flows.pass(1000);
    flows.wire.cut();
    await flows.pass(1000);
    assert.deepEqual(
      payloads(flows).map(({ state }) => state),
      ['standstill', 'moving', 'standstill', 'offline'],
    );
  });

  it('tmcl-monitor tells once of a value that it cannot read', async () => {
    const nodes = {
      monitor1: { values: ['speed'] },
      monitor2: { values: [99] },
      monitor3: { values: [''] },
    };
    const flows = await start(nodes);
    await flows.pass(3000);
    assert.deepEqual(flows.faults.map(({ error }) => error.code).sort(), [
      'TMCL_INVALID_CONFIG',
      'TMCL_INVALID_INPUT',
      'TMCL_REJECTED',
    ]);
  });
});
