import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { runSequence } from '../../src';
import { publicAxis } from '../../src/lib/api/axis';
import { table } from '../sequence/support';

async function libraryTable(axisOptions?) {
  const rig = await table('separate buses', axisOptions);
  return { ...rig, axes: rig.axes.map(publicAxis) };
}

describe("the library's sequence", () => {
  it('rests on each point until any kind of promise has settled', async () => {
    const { axes, run, clock, mm } = await libraryTable();
    const measured = [];
    const onPoint = () => ({ then: (done) => clock.after(300, () => done(measured.push(mm()))) });
    const result = await run(runSequence(axes, 'X;Y\n4;1,5\n8;', { onPoint }));
    assert.deepEqual(result, { outcome: 'done', value: { X: 8, Y: 1.5 } });
    assert.equal(measured.join(' '), '4,1.5 8,1.5');
  });

  it('fails with what onPoint throws, and goes no further', async () => {
    const { axes, run, wait, mm } = await libraryTable();
    const error = new Error('The camera is off.');
    for (const onPoint of [() => Promise.reject(error), () => assert.fail(error)]) {
      await assert.rejects(run(runSequence(axes, [{ X: 1 }, { X: 2 }], { onPoint })), error);
      await wait(300);
      assert.deepEqual(mm(), [1, 0]);
    }
  });

  it('stops every axis at an abort, whatever stopOnClose says', async () => {
    const { axes, run, wait, moving } = await libraryTable([{ stopOnClose: false }, {}]);
    const controller = new AbortController();
    const { signal } = controller;
    const ended = runSequence(axes, { X: 80, Y: 80 }, { signal });
    await wait(300);
    assert.deepEqual(moving(), [true, true]);
    controller.abort('enough');
    await assert.rejects(run(ended), { code: 'TMCL_CANCELLED', cause: 'enough' });
    await wait(200);
    assert.deepEqual(moving(), [false, false]);
    assert.deepEqual(getEventListeners(signal, 'abort'), []);
  });

  it('is interrupted by a stop of one axis', async () => {
    const { axes, run, wait, moving } = await libraryTable();
    const ended = runSequence(axes, { X: 80, Y: 80 });
    await wait(300);
    await run(axes[1].stop());
    assert.deepEqual(await run(ended), { outcome: 'interrupted', reason: 'stopped' });
    await wait(200);
    assert.deepEqual(moving(), [false, false]);
  });

  it('sends nothing for bad arguments, or once its signal has aborted', async () => {
    const { axes, run, sent } = await libraryTable();
    const refuses = (code, message, ...given) =>
      assert.rejects(run(runSequence(...given)), { code, message });
    await refuses('TMCL_INVALID_INPUT', /a list of axes/, axes[0], [1]);
    await refuses('TMCL_INVALID_INPUT', /axis at index 1/, [axes[0], 'Y'], [[1, 1]]);
    await refuses('TMCL_INVALID_INPUT', /onPoint/, axes, [[1, 1]], { onPoint: true });
    await refuses('TMCL_INVALID_CONFIG', /at least one/, [], [1]);
    await refuses('TMCL_CANCELLED', /aborted/, axes, [[1, 1]], { signal: AbortSignal.abort() });
    assert.deepEqual(sent, []);
  });
});
