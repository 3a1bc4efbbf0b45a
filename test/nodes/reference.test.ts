import assert from 'node:assert/strict';
import { SLIDE, useFlows } from './support/flows';

describe('tmcl-reference', () => {
  const start = useFlows();
  const stage = (reference, axis = {}) =>
    start(
      { reference, stop: {}, move: {} },
      { axis: { ...SLIDE, ...axis }, bus: { stage: 'linear' } },
    );
  /** Where the carriage really is, from where it started. */
  const carriageMm = (flows) => Math.round(flows.machine.state().turns * 8);

  it('finds a switch, and gives it the offset as its position', async () => {
    const flows = await stage({
      searchMode: '1',
      searchVelocity: '20',
      switchVelocity: '4',
      offset: '-2',
    });
    assert.equal((await flows.ask('reference')).payload, -2);
    assert.equal(carriageMm(flows), -8);
    await flows.shows('reference', '-2 mm', 'green');
  });

  it('finds a hard stop by its stall', async () => {
    const settings = [{ parameter: 'leftSwitchDisable', value: 1 }];
    const flows = await stage({ method: 'stall', searchVelocity: '20' }, { settings });
    assert.equal((await flows.ask('reference')).payload, 0);
    assert.equal(carriageMm(flows), -14);
  });

  it('sets the position from the message without moving', async () => {
    const flows = await stage({
      method: 'set',
      offset: 'payload',
      offsetType: 'msg',
      searchMode: 'left over',
    });
    assert.equal((await flows.ask('reference', { payload: '50' })).payload, 50);
    await flows.pass(2000);
    assert.deepEqual([flows.machine.state().position, carriageMm(flows)], [320_000, 0]);
    await flows.fails('TMCL_INVALID_INPUT', 'reference', { payload: 'home' });
    await flows.fails('TMCL_OUT_OF_RANGE', 'reference', { payload: 1_766_300_000_000 });
  });

  it('is interrupted by a stop, and by a move', async () => {
    const flows = await stage({ searchMode: 2 });
    for (const [id, reason] of [
      ['stop', 'stopped'],
      ['move', 'replaced'],
    ]) {
      const search = flows.send('reference');
      await flows.pass(500);
      await flows.ask(id, { payload: 0 });
      assert.equal((await flows.end(search)).second.tmcl.reason, reason);
      assert.equal(flows.machine.state().searching, false);
    }
  });

  it('gives TMCL_MOTION_TIMEOUT with the switch states when it finds nothing', async () => {
    const flows = await start({ reference: { searchMode: 1, timeout: '2' } });
    assert.match(await flows.fails('TMCL_MOTION_TIMEOUT', 'reference'), /left.*right.*home/s);
    await flows.pass(2000);
    assert.equal(flows.machine.state().moving, false);
  });

  it('refuses a search mode that does not exist', async () => {
    const flows = await stage({ searchMode: 9 });
    await flows.fails('TMCL_OUT_OF_RANGE', 'reference');
    assert.deepEqual(flows.wire.frames, []);
  });

  for (const [code, harm] of [
    ['TMCL_DRIVER_FAULT', { driverFault: 'overtemperature' }],
    ['TMCL_MODULE_RESTARTED', { power: 'cycle' }],
  ]) {
    it(`gives ${code} in a search`, async () => {
      const flows = await stage({ searchMode: 2 });
      const search = flows.send('reference');
      await flows.pass(500);
      flows.machine.control(harm);
      await flows.fails(code, search);
    });
  }
});
