import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { libraryShop } from './support';

const MOTIONS = {
  'a move': (axis, signal) => axis.move(500, { signal }),
  'a move that is not waited for': (axis, signal) => axis.move(500, { signal, wait: false }),
  'a rotation': (axis, signal) => axis.rotate(20, { signal }),
  'a search': (axis, signal) => axis.reference({ signal, searchMode: 8, searchVelocity: 2 }),
  'a raw command': (axis, signal) => axis.command('ROR 0, 500', { signal }),
  'a parameter': (axis, signal) => axis.set('targetPosition', 3_000_000, { signal }),
};

describe("the library's abort signal", () => {
  for (const stopOnClose of [true, false]) {
    for (const [name, start] of Object.entries(MOTIONS)) {
      it(`stops the shaft in ${name}, with stopOnClose ${stopOnClose}`, async () => {
        const { axis, wait, state, run } = libraryShop({ stopOnClose });
        const controller = new AbortController();
        const ended = start(axis, controller.signal).catch((error) => error.code);
        await wait(500);
        assert.equal(state().moving, true);
        controller.abort();
        await wait(300);
        assert.equal(state().moving, false);
        const isAwaited = ['a move', 'a search'].includes(name);
        assert.equal((await ended) === 'TMCL_CANCELLED', isAwaited);
        assert.deepEqual(await run(axis.move(8)), { outcome: 'done', value: 8 });
      });
    }

    it(`leaves nothing moving whenever it comes, with stopOnClose ${stopOnClose}`, async () => {
      for (let afterMs = 0; afterMs < 16; afterMs++) {
        const { axis, wait, state, run } = libraryShop({ stopOnClose });
        await run(axis.position());
        const controller = new AbortController();
        axis.rotate(20, { signal: controller.signal }).catch(() => {});
        await wait(afterMs);
        controller.abort();
        await wait(100);
        assert.equal(state().moving, false, `after ${afterMs} ms`);
      }
    });

    it(`fails every call that shares it, with stopOnClose ${stopOnClose}`, async () => {
      const { axis, wait, state, run } = libraryShop({ stopOnClose });
      const controller = new AbortController();
      const options = { signal: controller.signal, whenBusy: 'queue' };
      const moves = [80, 0, 80].map((to) => axis.move(to, options).catch(({ code }) => code));
      await wait(200);
      controller.abort();
      assert.deepEqual(await run(Promise.all(moves)), Array(3).fill('TMCL_CANCELLED'));
      await wait(300);
      assert.equal(state().moving, false);
    });

    it(`stops another motor that a command has started, with stopOnClose ${stopOnClose}`, async () => {
      const { axis, wait, state, run } = libraryShop({ stopOnClose }, { model: 'TMCM-6110' });
      const controller = new AbortController();
      await run(axis.command('ROR 2, 500', { signal: controller.signal }));
      await wait(200);
      assert.equal(state(2).moving, true);
      controller.abort();
      await wait(500);
      assert.equal(state(2).moving, false);
    });

    it(`ends a paused move for good and keeps the pause, with stopOnClose ${stopOnClose}`, async () => {
      const { axis, wait, state, run, fails } = libraryShop({ stopOnClose });
      const controller = new AbortController();
      const move = axis.move(80, { signal: controller.signal });
      await wait(500);
      await run(axis.pause());
      const { turns } = state();
      controller.abort();
      await fails(move, 'TMCL_CANCELLED');
      assert.equal((await run(axis.status())).state, 'paused');
      await run(axis.resume());
      await wait(500);
      assert.equal(state().turns, turns);
    });

    it(`spares a motion that is not its own, with stopOnClose ${stopOnClose}`, async () => {
      const { axis, wait, state, run, fails } = libraryShop({ stopOnClose });
      const controller = new AbortController();
      const { signal } = controller;
      await run(axis.rotate(20, { signal }));
      const other = axis.move(80);
      const queued = axis.move(0, { whenBusy: 'queue', signal });
      await wait(200);
      controller.abort('enough');
      assert.equal((await fails(queued, 'TMCL_CANCELLED')).cause, 'enough');
      await run(other);
      await wait(200);
      assert.equal(state().turns, 10);
    });
  }

  it('lets no call send anything once it has aborted', async () => {
    const { axis, sent, fails } = libraryShop();
    const options = { signal: AbortSignal.abort() };
    const calls = [
      ...Object.values(MOTIONS).map((start) => () => start(axis, options.signal)),
      ...['position', 'status', 'backup'].map((name) => () => axis[name](options)),
      ...['get', 'store', 'restore'].map((name) => () => axis[name](4, options)),
      ...['upload', 'run', 'step', 'status'].map((name) => () => axis.program[name](options)),
      () => axis.program.download('STOP', options),
      () => axis.apply('{}', options),
      () => axis.read('IN0', options),
      () => axis.write('OUT0', true, options),
    ];
    for (const call of calls) await fails(call(), 'TMCL_CANCELLED');
    assert.deepEqual(sent, []);
  });

  it('gets one listener for any number of calls, and only while something is tied to it', async () => {
    const { axis, run } = libraryShop();
    const { signal } = new AbortController();
    const listeners = () => getEventListeners(signal, 'abort').length;
    const reads = Promise.all(Array.from({ length: 20 }, () => axis.get(1, { signal })));
    assert.equal(listeners(), 1);
    await run(reads);
    assert.equal(listeners(), 0);

    const remove = axis.on('state', () => {}, { signal });
    await run(axis.rotate(20, { signal }));
    remove();
    assert.equal(listeners(), 1);
    await run(axis.stop());
    assert.throws(() => axis.on('input', () => {}, { signal, port: 'OUT0' }));
    assert.equal(listeners(), 0);
  });

  it('is refused if it is the controller, which could never stop the move', async () => {
    const { axis, sent, fails } = libraryShop();
    await fails(
      axis.move(1, { signal: new AbortController() }),
      'TMCL_INVALID_INPUT',
      /AbortSignal/,
    );
    assert.deepEqual(sent, []);
  });
});
