import assert from 'node:assert/strict';
import { onInputChange } from '../../src/lib/io/input-change';
import { readyWorkshop } from '../support/workshop';

function watch(axis, options) {
  const told = [];
  const stop = onInputChange(axis, {
    ...options,
    onChange: ({ port, value }) => told.push(`${port} ${value}`),
    onError: ({ code }) => told.push(code),
  });
  return { told, stop };
}

/** What a watcher tells while the machine goes through these states, each held for its `ms`. */
async function changes(options, ...states) {
  const { axis, module, wait } = await readyWorkshop();
  const { told } = watch(axis, options);
  for (const { ms = 100, ...controls } of states) {
    module.control(controls);
    await wait(ms);
  }
  return told;
}

describe('watching an input', () => {
  const PULSE = [{ inputs: 0b11 }, { inputs: 0b00 }, { inputs: 0b10 }];

  it('tells each change once, and the first value only if asked', async () => {
    assert.deepEqual(await changes({ port: 'in1' }, ...PULSE), ['IN1 false', 'IN1 true']);
    assert.deepEqual(await changes({ port: 'IN0', initial: true }, ...PULSE), [
      'IN0 true',
      'IN0 false',
    ]);
  });

  it('tells one edge, or the changes of any input', async () => {
    assert.deepEqual(await changes({ port: 'IN1', edge: 'rising' }, ...PULSE), ['IN1 true']);
    assert.deepEqual(await changes({ port: 'IN1', edge: 'falling' }, ...PULSE), ['IN1 false']);
    assert.deepEqual(await changes({ port: 'any' }, ...PULSE), [
      'IN0 false',
      'IN1 false',
      'IN1 true',
    ]);
  });

  it('tells the three switches apart', async () => {
    for (const port of ['leftSwitch', 'rightSwitch', 'homeSwitch']) {
      assert.deepEqual(await changes({ port }, {}, { [port]: true }), [`${port} true`]);
    }
  });

  it('counts a value only once it has held for the debounce time', async () => {
    const bounce = [{}, { inputs: 1 }, { inputs: 0 }, { inputs: 1 }, { inputs: 0 }];
    const options = { port: 'IN0', debounceMs: 150 };
    assert.deepEqual(await changes(options, ...bounce), []);
    assert.deepEqual(await changes(options, ...bounce, { inputs: 1, ms: 200 }), ['IN0 true']);
  });

  it('tells an analogue change that exceeds the deadband, a slow drift too', async () => {
    const drift = [100, 105, 110, 111, 115, 100].map((analog) => ({ analog }));
    assert.deepEqual(await changes({ port: 'AIN0', deadband: 10 }, ...drift), [
      'AIN0 111',
      'AIN0 100',
    ]);
  });

  it('tells a change that came during an outage, and nothing of the outage', async () => {
    const outage = [{}, { power: false, ms: 2000 }, { inputs: 1 }, { power: true, ms: 10_000 }];
    assert.deepEqual(await changes({ port: 'IN0' }, ...outage), ['IN0 true']);
  });

  it('refuses a port that is no input, and tells once of one that the module lacks', async () => {
    const { axis } = await readyWorkshop();
    for (const port of ['OUT0', 'supply', '']) {
      assert.throws(() => watch(axis, { port }), { code: 'TMCL_INVALID_CONFIG' });
    }
    assert.deepEqual(await changes({ port: 'IN4' }, { ms: 2000 }), ['TMCL_OUT_OF_RANGE']);
  });

  it('costs the line as much for 50 watchers as for one, and nothing after the last', async () => {
    const frames = [];
    for (const count of [1, 50]) {
      const { axis, module, wait, sent } = await readyWorkshop();
      const watchers = [];
      for (let index = 0; index < 50; index++) {
        if (index < count) watchers.push(watch(axis, { port: `IN${index % 4}` }));
        await wait(7);
      }
      await wait(50);
      sent.length = 0;
      module.control({ inputs: 0b1111 });
      await wait(2000);
      frames.push(sent.length);
      assert.ok(watchers.every(({ told }) => told.length === 1));
      for (const { stop } of watchers) stop();
      sent.length = 0;
      await wait(2000);
      assert.deepEqual(sent, []);
    }
    assert.deepEqual(frames, [102, 102]);
  });
});
