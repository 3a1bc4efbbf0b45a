import assert from 'node:assert/strict';
import { setParameter } from '../../src/lib/parameters/access';
import { parseCommand } from '../../src/lib/language/parse-command';
import { sendCommand } from '../../src/lib/axis/send-command';
import { stopAxes } from '../../src/lib/axis/stop';
import { readyWorkshop } from '../support/workshop';

const MST = 3;

async function after(text, axisOptions = {}, moduleOptions = {}) {
  const shop = await readyWorkshop(axisOptions, moduleOptions);
  await shop.run(sendCommand(shop.axis, parseCommand(text)));
  await shop.wait(300);
  return shop;
}

describe('motion from a raw command', () => {
  for (const text of ['ROR 0, 10', 'ROL 0, 10']) {
    it(`gives way to a queued move if it is ${text}, which has no end`, async () => {
      const { axis, run } = await after(text);
      assert.equal(axis.state, 'rotating');
      const result = await run(axis.move(500, { whenBusy: 'queue' }));
      assert.deepEqual(result, { outcome: 'done', value: 500 });
    });
  }

  it('lets no move queue behind a search, which has no time limit', async () => {
    const { axis, fails } = await after('RFS START, 0');
    await fails(axis.move(500, { whenBusy: 'queue' }), 'TMCL_REJECTED', /raw search/);
    assert.equal(axis.state, 'referencing');
  });

  it('takes the queue with it when something else stops it', async () => {
    const { axis, run, execute } = await after('MVP ABS, 0, 1000000');
    const queued = axis.move(0, { whenBusy: 'queue' });
    execute(MST);
    assert.deepEqual(await run(queued), { outcome: 'interrupted', reason: 'stopped' });
  });

  it('ends at a limit switch for good', async () => {
    const shop = await after('MVP ABS, 0, 1000000', {}, { stage: 'linear' });
    const faults = [];
    shop.axis.motor.unheardFault.on(({ code }) => faults.push(code));
    shop.module.control({ rightSwitch: true });
    await shop.wait(1000);
    const { position } = shop.state();
    shop.module.control({ rightSwitch: null });
    await shop.wait(1000);
    assert.deepEqual([faults, shop.state().position], [['TMCL_LIMIT_SWITCH'], position]);
  });

  for (const [how, end] of [
    ['a stop of the bus', ({ bus }) => stopAxes(bus.axis({ motor: 1 }), bus.axes)],
    ['closing', ({ bus }) => bus.close()],
  ]) {
    it(`is ended by ${how} on a motor that has no axis`, async () => {
      const shop = await after('ROR 3, 500', {}, { model: 'TMCM-6110' });
      assert.equal(shop.state(3).moving, true);
      await shop.run(end(shop));
      await shop.wait(1000);
      assert.equal(shop.state(3).moving, false);
    });
  }

  it('gives way to a queued move if it only writes to a rotation', async () => {
    const { axis, run } = await after('ROR 0, 10');
    await run(sendCommand(axis, parseCommand('SAP 1, 0, 0')));
    assert.equal((await run(axis.move(500, { whenBusy: 'queue' }))).outcome, 'done');
  });

  it('does not get round a soft limit by way of the parameter node', async () => {
    const { axis, run, fails, writes } = await readyWorkshop({ maxPosition: 1000 });
    await fails(setParameter(axis, { parameter: 'targetVelocity' }, 100), 'TMCL_OUT_OF_RANGE');
    await fails(setParameter(axis, { parameter: 'rampMode' }, 2), 'TMCL_OUT_OF_RANGE');
    await run(setParameter(axis, { parameter: 'targetVelocity' }, -100));
    assert.deepEqual(writes(), ['SAP 2, 0, -100']);
  });
});
