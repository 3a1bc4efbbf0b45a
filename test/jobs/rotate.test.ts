import assert from 'node:assert/strict';
import { ending, readyRig } from '../faults/support/rig';
import { readyWorkshop } from '../support/workshop';

describe('a rotation', () => {
  it('takes its direction from the sign', async () => {
    const { axis, run, matching } = await readyRig();
    assert.deepEqual(await run(axis.rotate(-300)), { outcome: 'started', value: -300 });
    await run(axis.rotate(200));
    assert.deepEqual(matching(/^RO/), ['ROL 0, 300', 'ROR 0, 200']);
    assert.equal(axis.state, 'rotating');
  });

  it('can wait for its speed, also through a reversal', async () => {
    const { axis, run, module } = await readyRig({ acceleration: 50 });
    for (const velocity of [800, -800]) {
      assert.deepEqual(await run(axis.rotate(velocity, { wait: true })), {
        outcome: 'done',
        value: velocity,
      });
      assert.equal(module.state().velocity, velocity);
    }
  });

  it('is interrupted by a stop while it waits', async () => {
    const { axis, run, clock } = await readyRig({ acceleration: 50 });
    const rotation = ending(axis.rotate(2000, { wait: true }));
    await clock.advance(100);
    await run(axis.stop());
    assert.equal(await rotation, 'stopped');
  });

  it('ends at a velocity of 0', async () => {
    const { axis, run, clock } = await readyRig();
    await run(axis.rotate(500, { wait: true }));
    await run(axis.rotate(0));
    await clock.advance(200);
    assert.equal(axis.state, 'standstill');
  });

  it('can be stopped and followed by a move back to 0', async () => {
    const { axis, run, clock, module } = await readyRig();
    await run(axis.rotate(1500));
    await clock.advance(500);
    assert.ok((await run(axis.stop())) > 10_000);
    assert.deepEqual(await run(axis.move(0)), { outcome: 'done', value: 0 });
    assert.equal(module.state().turns, 0);
  });

  for (const wait of [false, true]) {
    it(`gives way to a queued move ${wait ? 'once it has its speed' : 'at once'}`, async () => {
      const { axis, run } = await readyRig();
      const calls = [axis.rotate(500, { wait }), axis.move(-70, { whenBusy: 'queue' })];
      assert.deepEqual(await run(Promise.all(calls.map(ending))), [
        wait ? 'done' : 'started',
        'done',
      ]);
    });
  }

  it('ends at a soft limit without the help of the host', async () => {
    const { axis, run, clock, module, line } = await readyRig({ maxPosition: 8000 });
    await run(axis.rotate(400));
    line.unplug();
    await clock.advance(3000);
    assert.deepEqual([module.state().position, module.state().moving], [8000, false]);
  });

  it('goes on through an outage, and can be stopped after it', async () => {
    const { axis, run, clock, module, line, matching } = await readyRig();
    await run(axis.rotate(400));
    line.unplug();
    line.plugIn();
    await clock.advance(1000);
    assert.deepEqual([axis.state, matching(/^RO/).length], ['rotating', 1]);
    await run(axis.close());
    await clock.advance(200);
    assert.equal(module.state().moving, false);
  });

  it('is not held up at speed 0 by a limit switch', async () => {
    const { axis, run, module } = await readyWorkshop({}, { stage: 'linear' });
    module.control({ leftSwitch: true });
    assert.deepEqual(await run(axis.rotate(0, { wait: true })), { outcome: 'done', value: 0 });
  });
});
