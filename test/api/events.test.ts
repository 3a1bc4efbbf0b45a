import assert from 'node:assert/strict';
import { libraryShop } from './support';

const codes = (errors) => errors.map(({ code }) => code);

describe("the library's events", () => {
  it('tell of states and arrivals, until the listener is removed in either way', async () => {
    const { axis, hear, run, wait } = libraryShop();
    const controller = new AbortController();
    const states = hear('state', { signal: controller.signal });
    const arrivals = [];
    const remove = axis.on('arrival', (position) => arrivals.push(position));
    await run(axis.move(8));
    await wait(50);
    remove();
    controller.abort();
    const never = hear('state', { signal: controller.signal });
    await run(axis.move(0));
    assert.deepEqual([states, arrivals, never], [['standstill', 'moving', 'standstill'], [8], []]);
  });

  it('report a stall as a fault only if no call waits for the motion', async () => {
    const { axis, hear, run, wait, module, fails } = libraryShop();
    const [faults, stalls] = [hear('fault'), hear('stall')];
    await run(axis.set('stopOnStallVelocity', 100));
    module.control({ blocked: true });
    await fails(axis.move(100), 'TMCL_STALLED');
    assert.deepEqual(faults, []);
    await run(axis.rotate(40));
    await wait(500);
    assert.deepEqual(codes(faults), ['TMCL_STALLED']);
    assert.deepEqual(
      stalls.map(({ reason }) => reason),
      ['stall', 'stall'],
    );
  });

  it('tell of an outage in a rotation as a state, and of a stall after it as a fault', async () => {
    const { axis, hear, run, wait, wire, module, state } = libraryShop();
    const [faults, states] = [hear('fault'), hear('state')];
    await run(axis.set('stopOnStallVelocity', 100));
    await run(axis.rotate(40));
    wire.unplug();
    await wait(1000);
    assert.deepEqual([faults, states.at(-1), state().moving], [[], 'offline', true]);
    wire.plugged = true;
    await wait(5000);
    module.control({ blocked: true });
    await wait(500);
    assert.deepEqual(codes(faults), ['TMCL_STALLED']);
  });

  it('report a stop at close that did not get through', async () => {
    const { axis, hear, run, wire } = libraryShop();
    const faults = hear('fault');
    await run(axis.rotate(10));
    wire.carries = () => false;
    await run(axis.close());
    assert.match(faults.at(-1).message, /could not be stopped/);
  });

  it('watch an input, and sample values', async () => {
    const { hear, wait, module } = libraryShop();
    const edges = hear('input', { port: 'IN1', edge: 'rising' });
    const samples = hear('monitor', { values: ['state', 'runCurrent'], intervalMs: 100 });
    for (const level of [false, true, false]) {
      module.control({ inputs: { IN1: level } });
      await wait(300);
    }
    assert.deepEqual(edges, [{ port: 'IN1', value: true }]);
    assert.deepEqual(samples.at(-1), { state: 'standstill', runCurrent: 128 });
    assert.ok(samples.length >= 6 && samples.length <= 10, `${samples.length} samples`);
  });

  it('report a value that cannot be sampled as a fault, once', async () => {
    const { hear, wait } = libraryShop();
    const faults = hear('fault');
    hear('monitor', { values: ['noSuchThing'] });
    await wait(1000);
    assert.deepEqual(codes(faults), ['TMCL_INVALID_INPUT']);
  });

  it('warn of each operand that a command or a program has had rounded', async () => {
    const { axis, hear, run, bus } = libraryShop();
    const warnings = hear('warning');
    await run(axis.command('SGP 0, 2, 1.6'));
    await run(axis.command('SGP 0, 2, 1.6'));
    await run(axis.program.download('SGP 0, 2, 2.6'));
    bus.arbiter.warned.emit('Of the line.');
    await run(axis.position());
    assert.match(warnings.join('\n'), /^(.*1\.6.*\n){2}.*2\.6.*\nOf the line\.$/);
  });

  it('let a listener command the motor', async () => {
    const { axis, run, wait, state } = libraryShop();
    axis.on('state', (now) => now === 'moving' && axis.stop());
    assert.deepEqual(await run(axis.move(80)), { outcome: 'interrupted', reason: 'stopped' });
    await wait(300);
    assert.ok(state().turns < 0.1 && !state().moving);
  });

  it('refuse a bad event, listener or option at once', () => {
    const { axis, hear } = libraryShop();
    const code = /^TMCL_INVALID_/;
    assert.throws(() => hear('arrived'), { code, message: /one of arrival, / });
    assert.throws(() => axis.on('fault'), { code });
    for (const options of [{ port: 'OUT0' }, { port: 1 }, { edge: 'up' }, { debounceMs: -1 }])
      assert.throws(() => hear('input', options), { code });
    for (const options of [{ intervalMs: 0 }, { intervalMs: NaN }, { values: 'state' }])
      assert.throws(() => hear('monitor', options), { code });
  });

  it('end with the axis, and leave no timer', async () => {
    const { hear, run, wait, bus, clock } = libraryShop();
    for (const event of ['arrival', 'stall', 'input', 'state', 'monitor', 'fault', 'warning'])
      hear(event);
    await wait(300);
    await run(bus.close());
    assert.equal(clock.pendingTimers(), 0);
    assert.equal(bus.arbiter.warned.hasListeners, false);
    assert.throws(() => hear('state'), { code: 'TMCL_CANCELLED' });
  });
});
