import assert from 'node:assert/strict';
import { SLIDE, useFlows } from './support/flows';

describe("tmcl-rotate's keepAlive", () => {
  const start = useFlows();

  it('turns while messages come, and stops when they end', async () => {
    const flows = await start({ rotate: { keepAlive: '300' } }, { axis: SLIDE });
    for (let count = 0; count < 10; count++) {
      await flows.ask('rotate', { payload: 10 });
      await flows.pass(200);
      assert.ok(Math.abs(flows.machine.state().turnsPerSecond * 8 - 10) < 0.1);
    }
    await flows.pass(200);
    assert.equal(flows.machine.state().moving, false);
    await flows.pass(300);
    assert.equal(flows.statuses('rotate').at(-1).fill, 'green');
  });

  it('is off at 0', async () => {
    const flows = await start({ rotate: { keepAlive: 0 } }, { axis: SLIDE });
    await flows.ask('rotate', { payload: 10 });
    await flows.pass(2000);
    assert.ok(flows.machine.state().moving);
  });
});
