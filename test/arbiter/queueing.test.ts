import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Fifo } from '../../src/lib/async/fifo';
import { Lifetime } from '../../src/lib/async/lifetime';
import { command } from '../../src/lib/protocol/command';
import { Op } from '../../src/lib/protocol/instructions';
import { ending, exchangeMs, readyRig } from '../faults/support/rig';

const READ = command(Op.GAP, 4);
const times = (length, make) => Array.from({ length }, (_, index) => make(index));

describe('the queue of a bus', () => {
  it('gets a burst of 5,000 through, and a stop behind it is the next frame', async () => {
    const { axis, run, sent, frames, clock } = await readyRig();
    const startMs = clock.nowMs();
    const burst = times(5000, () => axis.module.read(READ));
    const stop = axis.stop();
    assert.deepEqual(new Set(await run(Promise.all(burst))), new Set([1000]));
    await run(stop);
    assert.deepEqual(sent.slice(0, 2), ['GAP 4, 0', 'MST 0']);
    assert.equal(frames[1].atMs - startMs, exchangeMs());
  });

  it('refuses the request after 10,000, but never a stop', async () => {
    const { axis, run, bus } = await readyRig();
    const accepted = times(10_000, () => ending(axis.module.request(READ)));
    await assert.rejects(axis.module.request(READ), { code: 'TMCL_QUEUE_FULL' });
    assert.equal(await run(axis.stop()), 0);
    await run(bus.close());
    assert.deepEqual(new Set(await Promise.all(accepted)), new Set(['answered', 'TMCL_CANCELLED']));
    assert.equal(bus.arbiter.queued, 0);
  });

  it('serves a flood of stops with two frames', async () => {
    const { axis, run, matching } = await readyRig();
    await run(Promise.all(times(1000, () => axis.stop())));
    assert.equal(matching(/^MST/).length, 2);
  });

  it('cancels queued motion of the stopped motor only', async () => {
    const { axis, run, matching } = await readyRig({}, { module: { model: 'TMCM-3110' } });
    const frames = [READ, command(Op.ROR, 0, 0, 5), command(Op.ROR, 0, 1, 5), command(129)];
    const endings = frames.map((frame) => ending(axis.module.request(frame)));
    await run(axis.stop());
    const expected = ['answered', 'TMCL_CANCELLED', 'answered', 'TMCL_CANCELLED'];
    assert.deepEqual(await run(Promise.all(endings)), expected);
    assert.deepEqual(matching(/^(ROR|129)/), ['ROR 1, 5']);
  });

  it('withdraws the requests of an owner that has gone', async () => {
    const { axis, run, sent } = await readyRig();
    const owner = new Lifetime();
    const endings = times(3, () => ending(axis.module.request(READ, { owner })));
    owner.end();
    const expected = ['answered', 'TMCL_CANCELLED', 'TMCL_CANCELLED'];
    assert.deepEqual(await run(Promise.all(endings)), expected);
    assert.equal(sent.length, 1);
  });

  it('lets modules take turns', async () => {
    const { axes, run, frames } = await readyRig({}, { addresses: [1, 3, 4] });
    await run(Promise.all(axes.flatMap((axis) => times(3, () => axis.module.read(READ)))));
    assert.equal(frames.map(({ address }) => address).join(''), '134134134');
  });

  it('does not starve the poll, so a move ends under a flood', async () => {
    const { axis, run, bus } = await readyRig();
    await run(axis.move(10_000, { wait: false }));
    const flood = times(2000, () => axis.module.read(READ));
    await run(new Promise((resolve) => axis.motor.arrived.on(resolve)));
    assert.ok(bus.arbiter.queued > 1500);
    await run(Promise.all(flood));
  });
});

describe('Fifo', () => {
  it('keeps the order that an array would', () => {
    const steps = fc.array(fc.tuple(fc.constantFrom('add', 'addFirst', 'delete'), fc.nat(20)));
    const property = fc.property(steps, (list) => {
      const fifo = new Fifo();
      let array = [];
      list.forEach(([action, item], index) => {
        if (action === 'delete') assert.equal(fifo.delete(item), array.includes(item));
        else fifo[action](index);
        if (action === 'delete') array = array.filter((it) => it !== item);
        else array = action === 'add' ? [...array, index] : [index, ...array];
        assert.deepEqual([fifo.all(), fifo.size, fifo.first()], [array, array.length, array[0]]);
      });
    });
    fc.assert(property, { seed: 1 });
  });
});
