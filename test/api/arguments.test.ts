import assert from 'node:assert/strict';
import { createBus, runSequence } from '../../src';
import { libraryShop } from './support';

const REFUSED = {
  whenBusy: (axis) => axis.move(8, { whenBusy: 'queued' }),
  wait: (axis) => axis.move(8, { wait: 'later' }),
  timeoutMs: (axis) => axis.reference({ timeoutMs: NaN }),
  keepAliveMs: (axis) => axis.rotate(8, { keepAliveMs: -1 }),
  allowHazardous: (axis) => axis.set('serialAddress', 3, { allowHazardous: 'no' }),
  dryRun: (axis) => axis.apply('SAP 6, 0, 10', { dryRun: 'yes' }),
  run: (axis) => axis.program.download('ROR 0, 5', { run: 'no' }),
  onProgress: (axis) => axis.program.download('STOP', { onProgress: true }),
  together: (axis) => runSequence([axis], [1], { together: 'no' }),
};

describe("the library's options, from plain JavaScript", () => {
  for (const [name, call] of Object.entries(REFUSED)) {
    it(`refuse a bad ${name}, and send nothing`, async () => {
      const { axis, sent, fails } = libraryShop();
      await fails(call(axis), 'TMCL_INVALID_INPUT', new RegExp(`^The ${name} must be`));
      assert.deepEqual(sent, []);
    });
  }

  it('refuse a bare value in their place, which would start another motion than was meant', async () => {
    const { axis, sent, fails } = libraryShop();
    const calls = [
      () => axis.move(8, 'relative'),
      () => axis.rotate(8, 100),
      () => axis.reference('set'),
      () => axis.program.run(10),
      () => axis.apply('SAP 6, 0, 10', 'dryRun'),
      () => runSequence([axis], [1], () => {}),
    ];
    for (const call of calls) await fails(call(), 'TMCL_INVALID_INPUT', /^The options must be/);
    assert.deepEqual(sent, []);
  });

  it('may be the index of a list for the methods that once had none', async () => {
    const { axis, run } = libraryShop();
    assert.deepEqual(await run(Promise.all(['runCurrent'].map(axis.get))), [128]);
    assert.deepEqual(await run(Promise.all(['GAP 6, 0'].map(axis.command))), [128]);
    assert.equal(await run(axis.get('runCurrent').then(axis.position)), 0);
  });

  it('take the text "false" for false, as an environment variable gives it', async () => {
    const { axis, run, wait, state, fails } = libraryShop();
    await run(axis.program.download('ROR 0, 500', { run: 'false' }));
    await wait(100);
    assert.equal(state().moving, false);
    await fails(axis.set('serialAddress', 3, { allowHazardous: 'false' }), 'TMCL_INVALID_CONFIG');
  });

  it('take null for nothing, also in a stop', async () => {
    const { axis, run, state } = libraryShop();
    const options = { wait: null, signal: null, timeoutMs: Infinity };
    assert.deepEqual(await run(axis.move(8, options)), { outcome: 'done', value: 8 });
    await run(axis.rotate(20, { wait: true }));
    await run(axis.stop(null));
    assert.equal(state().moving, false);
  });

  it('name the transports when there are none', () => {
    const message = /transport must be serial, .*, not nothing/;
    assert.throws(() => createBus(), { code: 'TMCL_INVALID_CONFIG', message });
  });
});
