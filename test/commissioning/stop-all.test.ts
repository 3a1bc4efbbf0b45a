import assert from 'node:assert/strict';
import { stopAxes } from '../../src/lib/axis/stop';
import { stopAll } from '../../src/lib/commissioning/stop-all';
import { downloadProgram } from '../../src/lib/program/download';
import { bench, SLIDE } from './support';

describe('stopping every axis', () => {
  /** Gives the absent module's axis, and what `stop` has resolved with. */
  async function stopBehindSilence(stop) {
    const rig = bench({}, { stage: 'free' });
    const second = rig.line.add(3);
    const [absent, other] = [9, 3].map((address) => rig.bus.axis({ ...SLIDE, address }));
    for (const axis of [rig.axis, other]) await rig.run(axis.rotate(20, { wait: true }));
    const stopped = stop([absent, rig.axis, other]);
    // Braking from 20 mm/s at 100 mm/s² takes 200 ms.
    await rig.clock.advance(230);
    assert.deepEqual([rig.isMoving(), second.state().moving], [false, false]);
    return [absent, await rig.run(stopped)];
  }

  it('reaches the turning motors before a silent module, and names that one', async () => {
    const [absent, unconfirmed] = await stopBehindSilence(stopAll);
    assert.deepEqual([...unconfirmed.keys()], [absent]);
  });

  it('does so for a stop node too, whose own axis is the silent one', async () => {
    const [, code] = await stopBehindSilence(([own, ...others]) =>
      stopAxes(own, others).catch((error) => error.code),
    );
    assert.equal(code, 'TMCL_TIMEOUT');
  });

  it('ends a program on a module that nobody has asked yet', async () => {
    const rig = bench({}, { stage: 'free' });
    await rig.run(downloadProgram(rig.axis, 'go: ROR 0, 100\nWAIT TICKS, 0, 1\nJA go'));
    await rig.run(rig.axis.close());
    rig.module.execute({ opcode: 129, type: 1, motor: 0, value: 0 });
    await rig.clock.advance(500);
    assert.equal(rig.isMoving(), true);
    assert.equal((await rig.run(stopAll([rig.bus.axis(SLIDE)]))).size, 0);
    await rig.clock.advance(1000);
    assert.equal(rig.isMoving(), false);
  });
});
