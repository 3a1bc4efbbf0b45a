import assert from 'node:assert/strict';
import { readyWorkshop, workshop } from '../support/workshop';

describe('the heartbeat', () => {
  it('is written to EEPROM only if it differs', async () => {
    const { axis, bus, module, run, wait, ggp, state } = await readyWorkshop({ heartbeatMs: 500 });
    await wait(5000);
    module.control({ power: 'cycle' });
    await wait(60_000);
    await run(axis.close());
    await run(bus.axis({ heartbeatMs: 500 }).ready());
    assert.deepEqual([ggp(68), state().eepromWrites], [500, 1]);
  });

  it('stays as it is when blank, and goes off with 0', async () => {
    const { axis, bus, run, ggp, sgp } = workshop();
    sgp(68, 500);
    await run(axis.ready());
    assert.equal(ggp(68), 500);
    await run(bus.axis({ heartbeatMs: 0 }).ready());
    assert.equal(ggp(68), 0);
  });

  for (const [link, parameter] of [
    ['binary', 68],
    ['ascii', 68],
    ['can', 82],
  ]) {
    it(`never trips while the host is idle on a ${link} link`, async () => {
      const { execute, ggp, state, wait } = await readyWorkshop({ heartbeatMs: 100 }, { link });
      execute(1, 0, 0, 500);
      await wait(20_000);
      assert.deepEqual([ggp(parameter), state().velocity], [100, 500]);
    });
  }

  it('survives two lost frames in a row', async () => {
    const { execute, state, wait, wire } = await readyWorkshop({ heartbeatMs: 500 });
    execute(1, 0, 0, 500);
    let frames = 0;
    wire.carries = () => frames++ % 7 > 1;
    await wait(20_000);
    assert.equal(state().velocity, 500);
  });

  it('stops the motor when the cable is pulled', async () => {
    const { axis, run, state, wait, wire } = workshop({ heartbeatMs: 500 });
    await run(axis.rotate(20_000, { wait: true }));
    wire.unplug();
    await wait(400);
    assert.equal(state().moving, true);
    await wait(300);
    assert.equal(state().moving, false);
  });

  it('refuses motion where the firmware has none', async () => {
    const { axis, fails, writes } = workshop(
      { heartbeatMs: 500 },
      { link: 'can', firmware: '1.19' },
    );
    await fails(axis.move(1), 'TMCL_UNSUPPORTED', /no heartbeat/);
    assert.deepEqual(writes(), []);
  });

  it('ends with its axis', async () => {
    const { axis, run, sent, wait } = await readyWorkshop({ heartbeatMs: 500 });
    await run(axis.close());
    await wait(5000);
    assert.deepEqual(sent, []);
  });
});
