import assert from 'node:assert/strict';
import { MVP, SLIDE, useFlows } from './support/flows';

const WHEEL = {
  unit: 'deg',
  period: '360',
  maxVelocity: '720',
  velocity: '360',
  acceleration: '3600',
  positions: [
    { name: 'Red', position: '90' },
    { name: 'Blue', position: '270' },
  ],
};

describe("tmcl-move's targets", () => {
  const start = useFlows();

  for (const [way, turns] of [
    ['', -0.25],
    ['positive', 0.75],
    ['negative', -0.25],
  ] as const) {
    it(`goes to a name by the way "${way}"`, async () => {
      const flows = await start({ move: { way } }, { axis: WHEEL });
      const { payload, tmcl } = await flows.ask('move', { payload: 'blue' });
      assert.deepEqual([payload, tmcl.name], [270, 'Blue']);
      assert.equal(flows.machine.state().turns, turns);
      await flows.shows('move', 'Blue');
      assert.equal((await flows.ask('move', { payload: 10 })).tmcl.name, null);
    });
  }

  it('names no place once the reference is lost', async () => {
    const flows = await start({ move: {}, reference: { method: 'set' } }, { axis: WHEEL });
    await flows.ask('reference');
    flows.machine.control({ power: 'cycle' });
    await flows.pass(3000);
    await flows.fails('TMCL_MODULE_RESTARTED', 'move', { payload: 'red' });
    assert.equal((await flows.ask('move', { payload: 'red' })).tmcl.name, null);
    await flows.shows('move', '90 deg');
  });

  it('lists the names for an unknown one', async () => {
    const flows = await start({ move: {} }, { axis: WHEEL });
    assert.match(
      await flows.fails('TMCL_INVALID_INPUT', 'move', { payload: 'green' }),
      /Red.*Blue/,
    );
    assert.deepEqual(flows.wire.frames, []);
  });

  it('tells the velocity at which the shaft really turns', async () => {
    const flows = await start({ move: { wait: false, velocity: '7.77' } }, { axis: SLIDE });
    const { velocity } = (await flows.ask('move', { payload: 50 })).tmcl;
    await flows.pass(500);
    assert.notEqual(velocity, 7.77);
    assert.ok(Math.abs(flows.machine.state().turnsPerSecond * 8 - velocity) < 1e-4);
  });

  it('stops at an input, and stays there while it holds', async () => {
    const flows = await start({ move: { until: 'IN1', mode: 'relative' } }, { axis: SLIDE });
    const sent = flows.send('move', { payload: 100 });
    await flows.until(() => flows.machine.state().turns >= 2);
    flows.machine.control({ inputs: { IN1: true } });
    const { payload, tmcl } = (await flows.end(sent)).first;
    assert.ok(tmcl.triggeredAt > 15.5 && tmcl.triggeredAt < 17 && payload > tmcl.triggeredAt);
    assert.ok(Math.abs(flows.machine.state().turns * 8 - payload) < 0.001);

    flows.wire.frames = [];
    assert.equal((await flows.ask('move', { payload: 100 })).tmcl.triggeredAt, payload);
    assert.deepEqual(flows.wire.sent(MVP), []);
  });

  it('fails at the target if the level has not come, and refuses an unknown input', async () => {
    const flows = await start(
      { move1: { until: 'IN1', untilLevel: 'false' }, move2: { until: 'AIN0' } },
      { axis: SLIDE },
    );
    flows.machine.control({ inputs: { IN1: true } });
    await flows.fails('TMCL_NOT_TRIGGERED', 'move1', { payload: 5 });
    assert.match(await flows.fails('TMCL_INVALID_CONFIG', 'move2', { payload: 1 }), /homeSwitch/);
  });
});
