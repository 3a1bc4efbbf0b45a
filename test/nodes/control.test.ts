import assert from 'node:assert/strict';
import { SLIDE, slowly, speedOf, useFlows } from './support/flows';

const assertNear = (actual, expected) =>
  assert.ok(Math.abs(actual / expected - 1) < 0.01, `${actual} is not ${expected}`);

describe('tmcl-control', () => {
  const start = useFlows();
  const startWith = (nodes = {}) =>
    start({ control: {}, move: {}, rotate: {}, ...nodes }, { axis: SLIDE });
  const act = async (flows, payload) => (await flows.ask('control', { payload })).payload;

  it('disables a moving axis until it is enabled, over a deploy too', async () => {
    const flows = await startWith();
    const move = flows.send('move', { payload: 100 });
    await flows.pass(300);
    assert.equal(await act(flows, 'disable'), 'disabled');
    assert.equal(speedOf(flows), 0);
    assert.equal((await move).second.tmcl.reason, 'stopped');
    await flows.redeploy('axis');
    await flows.fails('TMCL_DISABLED', 'move', { payload: 1 });
    for (const id of ['control', 'move', 'rotate']) await flows.shows(id, 'state.disabled', 'grey');

    assert.equal(await act(flows, ' Enable'), 'standstill');
    await flows.shows('move', 'connected');
    assert.equal(speedOf(flows), 0);
    await flows.ask('move', { payload: 1 });
  });

  it('switches the coils off and on', async () => {
    const flows = await startWith({ parameter: { parameter: '167' } });
    const before = (await flows.ask('parameter')).payload;
    assert.equal(await act(flows, Buffer.from('release')), 'disabled');
    assert.equal((await flows.ask('parameter')).payload, 0);
    await act(flows, 'enable');
    assert.equal((await flows.ask('parameter')).payload, before);
  });

  it('pauses a move, which arrives after the resume', async () => {
    const flows = await startWith({ control2: { action: 'pause' } });
    const move = flows.send('move', { payload: 40 });
    await flows.pass(300);
    assert.equal((await flows.ask('control2', { payload: 'enable' })).payload, 'paused');
    await flows.fails('TMCL_DISABLED', 'move', { payload: 1 });
    await flows.pass(60_000);
    await flows.shows('move', 'state.paused', 'yellow');
    assert.ok(flows.machine.state().turns < 1);
    assert.equal(await act(flows, 'resume'), 'moving');
    assert.equal((await flows.end(move)).first.payload, 40);
    await flows.shows('move', '40 mm', 'green');
  });

  it('overrides the speed, by its value or by an object', async () => {
    const flows = await startWith({ control2: { action: 'override' } });
    await flows.ask('rotate', { payload: 20 });
    const { payload, tmcl } = await flows.ask('control2', { payload: '50 %' });
    assert.deepEqual([payload, tmcl.override], ['rotating', 50]);
    await flows.shows('control2', '50 %');
    assertNear(speedOf(flows), 10);
    assert.equal(await act(flows, { action: 'override', value: 0 }), 'paused');
    assert.equal(speedOf(flows), 0);
  });

  it('names the choices for a bad action or value, and sends nothing', async () => {
    const flows = await startWith({
      control2: { action: 'halt' },
      control3: { action: 'override' },
    });
    for (const payload of ['halt', true, undefined]) {
      assert.match(
        await flows.fails('TMCL_INVALID_INPUT', 'control', { payload }),
        /disable, release/,
      );
    }
    for (const payload of ['override', { action: 'override' }]) {
      assert.match(await flows.fails('TMCL_INVALID_INPUT', 'control', { payload }), /"value": 50/);
    }
    await flows.fails('TMCL_INVALID_CONFIG', 'control2');
    await flows.fails('TMCL_OUT_OF_RANGE', 'control3', { payload: 201 });
    await flows.fails('TMCL_INVALID_INPUT', 'control3', { payload: '' });
    assert.deepEqual(flows.wire.frames, []);
  });

  for (const action of ['disable', 'pause']) {
    it(`does not let a ${action} wait behind a slow value, or for its own`, async () => {
      const flows = await startWith({ control: slowly('value') });
      await flows.ask('rotate', { payload: 20 });
      const slow = new Promise(() => {});
      const waiting = flows.send('control', { payload: 'override', slow });
      await flows.ask('control', { payload: action, slow });
      assert.equal(speedOf(flows), 0);
      await flows.redeploy('control');
      await flows.fails('TMCL_CANCELLED', waiting);
    });
  }

  it('does not let a slow override undo a later one', async () => {
    const flows = await startWith({ control2: { action: 'override', ...slowly('value') } });
    await flows.ask('rotate', { payload: 20 });
    let answer;
    const early = flows.send('control2', { slow: new Promise((resolve) => (answer = resolve)) });
    await act(flows, { action: 'override', value: 0 });
    answer(100);
    assert.equal((await flows.end(early)).first.tmcl.override, 0);
    await flows.pass(500);
    assert.equal(speedOf(flows), 0);
  });
});
