import assert from 'node:assert/strict';
import { SLIDE, STALL_GUARD, useFlows } from './support/flows';

describe('tmcl-monitor', () => {
  const start = useFlows();
  const VALUES = ['referenced', 'name', 'target', 'fault', 'encoderCheck', 'state'];

  it('tells of the reference, the name, the target, a fault and the interlock', async () => {
    const monitors = VALUES.map((name, index) => [
      `monitor${index + 1}`,
      { values: [name], wires: [] },
    ]);
    const flows = await start(
      {
        monitor: { values: VALUES },
        ...Object.fromEntries(monitors),
        move: {},
        control: {},
        reference: { method: 'set' },
      },
      { axis: { ...SLIDE, settings: STALL_GUARD, positions: [{ name: 'park', position: 16 }] } },
    );
    async function expect(values, statuses) {
      await flows.pass(600);
      assert.deepEqual(Object.values(flows.events.at(-1).payload), values);
      for (const [index, text] of statuses.entries())
        await flows.shows(`monitor${index + 1}`, text);
    }
    await expect(
      [false, null, 0, null, 'unproven', 'standstill'],
      ['TMCL_NOT_REFERENCED', '–', '0 mm', 'noFault', 'encoderCheck.unproven', 'state.standstill'],
    );
    await flows.ask('reference');
    await flows.ask('move', { payload: 'park' });
    await flows.ask('control', { payload: 'pause' });
    await expect(
      [true, 'park', 16, null, 'on', 'paused'],
      ['referenced', 'park', '16 mm', 'noFault', 'encoderCheck.on', 'state.paused'],
    );
    await flows.ask('control', { payload: 'resume' });
    flows.machine.control({ blocked: true });
    await flows.fails('TMCL_STALLED', 'move', { payload: 50 });
    await flows.pass(600);
    assert.equal(flows.events.at(-1).payload.fault, 'TMCL_STALLED');
    await flows.shows('monitor4', 'TMCL_STALLED', 'red');
  });
});
