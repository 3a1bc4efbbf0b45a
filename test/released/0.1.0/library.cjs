/** A program on the library. It must end by itself, having printed `ok`. */
const assert = require('node:assert/strict');
const { createBus, TmclError } = require('node-red-contrib-tmcl');
const { holds, near } = require('./holds.cjs');

const coded = (code) => (error) =>
  error instanceof TmclError && error.name === 'TmclError' && error.code === code;

async function main() {
  holds(require('node-red-contrib-tmcl/package.json'), { name: 'node-red-contrib-tmcl' });
  holds(new TmclError('TMCL_TIMEOUT', 'Text', { cause: 1 }), { message: 'Text', cause: 1 });
  assert.throws(() => createBus({ transport: 'pigeon' }), coded('TMCL_INVALID_CONFIG'));

  const simulated = {
    transport: 'simulator',
    stage: 'linear',
    model: 'TMCM-1140',
    firmware: 'latest',
  };
  const bus = createBus({ ...simulated, timeoutMs: 2000, retries: 1, pollIntervalMs: 10 });
  assert.throws(() => bus.axis({ unit: 'mm' }), coded('TMCL_INVALID_CONFIG'));
  const slide = bus.axis({
    ...{ name: 'Slide', address: 1, motor: 0, replyId: 2, model: 'auto', invert: false },
    ...{ unit: 'mm', fullSteps: 200, travelPerRev: 8, speedUnit: 'perSecond', microsteps: 256 },
    ...{ velocity: 50, acceleration: 800, maxVelocity: 60, runCurrent: 1, standbyCurrent: 0.2 },
    ...{ minPosition: -1, maxPosition: 100, requireReference: true, stopOnClose: true },
    ...{ heartbeatMs: 5000, settings: [{ parameter: 'powerDownDelay', value: 77 }] },
  });
  // The methods need no `this`.
  const { move, position, stop } = slide;

  await assert.rejects(move(1), coded('TMCL_NOT_REFERENCED'));
  const search = { method: 'switch', searchMode: 1, searchVelocity: 20, switchVelocity: 5 };
  holds(await slide.reference({ ...search, offset: -1, timeoutMs: 30_000 }), {
    outcome: 'done',
    value: -1,
  });
  const ramp = { velocity: 40, acceleration: 500, timeoutMs: 20_000 };
  assert.deepEqual(await move(5, ramp), { outcome: 'done', value: 5 });
  const both = [move(2, { mode: 'relative' }), move(8, { whenBusy: 'queue' })];
  holds(await Promise.all(both), [{ value: 7 }, { value: 8 }]);
  assert.equal(await position(), 8);
  assert.equal(await slide.get('actualPosition'), 51_200);
  assert.equal(await slide.get(214), 77);
  assert.equal(await slide.set('coordinate1', 64_000), undefined);
  holds(await move(1, { mode: 'coordinate' }), { outcome: 'done', value: 10 });
  assert.equal(await slide.command('GAP 1, 0'), 64_000);

  const replaced = move(90, { velocity: 1 });
  assert.deepEqual(await move(80, { velocity: 1, wait: false }), { outcome: 'started', value: 80 });
  assert.deepEqual(await replaced, { outcome: 'interrupted', reason: 'replaced' });
  holds(await slide.rotate(2), { outcome: 'started', value: near(2, 0.05) });
  holds(await slide.rotate(3, { wait: true, acceleration: 500 }), {
    outcome: 'done',
    value: near(3, 0.05),
  });
  const stopped = move(90, { velocity: 1 });
  assert.equal(await stop(), await position());
  assert.deepEqual(await stopped, { outcome: 'interrupted', reason: 'stopped' });
  assert.equal(typeof (await stop({ wait: false })), 'number');

  await assert.rejects(move(101), coded('TMCL_OUT_OF_RANGE'));
  await assert.rejects(move(NaN), coded('TMCL_INVALID_INPUT'));
  await assert.rejects(slide.set('serialAddress', 9), coded('TMCL_INVALID_CONFIG'));
  await assert.rejects(slide.command('GAP 99, 0'), coded('TMCL_REJECTED'));
  assert.equal(await bus.close(), undefined);
  await assert.rejects(move(1), coded('TMCL_CANCELLED'));

  const imported = await import('node-red-contrib-tmcl');
  assert.equal(imported.createBus, createBus);
  console.log('ok');
}

main();
