import assert from 'node:assert/strict';
import { SAP, SLIDE, useFlows } from './support/flows';

describe('tmcl-bus and tmcl-axis', () => {
  const start = useFlows();

  for (const [text, options] of [
    [/transport must be one of/, { bus: { transport: 'usb' } }],
    [/path must be given/, { bus: { transport: '' } }],
    [/port must be given/, { bus: { transport: 'tcp', host: 'localhost' } }],
    [/timeout must be a number/, { bus: { timeout: 'soon' } }],
    [/retries must be a whole number from 0 to 20/, { bus: { retries: '-1' } }],
    [
      /environment variable.*TMCL_TEST_UNSET.*not set/,
      { bus: { pollInterval: '${TMCL_TEST_UNSET}' } },
    ],
    [/No bus is chosen/, { axis: { bus: '' } }],
    [/travelPerRev must be/, { axis: { unit: 'mm' } }],
    [/invert must be true, false/, { axis: { invert: 'maybe' } }],
    [/settings must be a list/, { axis: { settings: '[{' } }],
    [/each with a value/, { axis: { settings: [{ parameter: 'softStop', value: '' }] } }],
    [/no motor 1/, { axis: { motor: '1' } }],
  ]) {
    it(`gives the nodes that use it the cause: ${text.source}`, async () => {
      const flows = await start({ move: {} }, options);
      assert.match(await flows.fails('TMCL_INVALID_CONFIG', 'move', { payload: 1 }), text);
      assert.deepEqual(flows.wire.frames, []);
      assert.ok(flows.log.some((line) => text.test(line)));
    });
  }

  it('takes defaults for blanks, and ignores the settings of other transports', async () => {
    const bus = { timeout: '', retries: null, stage: ' ', baudRate: 'fast', port: -1 };
    const flows = await start(
      { move: {} },
      { bus, axis: { address: '', unit: '', invert: 'false' } },
    );
    await flows.ask('move', { payload: 9 });
    assert.equal(flows.machine.state().position, 9);
  });

  it('writes start-up settings that come as text', async () => {
    const settings = '[{"parameter": "174", "value": "-3"}]';
    const flows = await start({ move: {} }, { axis: { settings }, connect: false });
    await flows.shows('move', 'connected');
    assert.deepEqual(flows.wire.sent(SAP), [[SAP, 174, 0, -3]]);
  });

  it('shows connecting first, and the present state to a node that joins late', async () => {
    const flows = await start({ move: {}, stop: {} });
    assert.deepEqual(
      flows.statuses('move').map(({ fill }) => fill),
      ['yellow', 'green'],
    );
    flows.wire.cut();
    await flows.redeploy('stop');
    await flows.shows('stop', 'disconnected');
  });

  it('logs an outage of a minute once', async () => {
    const flows = await start({ monitor: {} });
    flows.wire.cut();
    await flows.pass(60_000);
    assert.deepEqual(
      flows.log.filter((line) => /cable/.test(line)),
      ['The cable is out.'],
    );
  });

  it('logs a stop that a redeploy could not deliver', async () => {
    const flows = await start({ rotate: {} }, { axis: SLIDE });
    await flows.ask('rotate', { payload: 5 });
    flows.wire.cut();
    await flows.redeploy('axis');
    assert.ok(flows.log.some((line) => /may still be moving/.test(line)));
  });

  it("warns of a module at the host's own address", async () => {
    const flows = await start({ move: {} }, { axis: { address: 2 } });
    assert.equal(flows.log.filter((line) => /address that replies go to/.test(line)).length, 1);
  });

  it('tells each tab once of a restart', async () => {
    const other = { z: 'tab2' };
    const flows = await start({
      monitor1: {},
      monitor2: {},
      monitor3: other,
      monitor4: other,
      tab2: { type: 'tab', z: undefined },
    });
    await flows.pass(3000);
    flows.machine.control({ power: 'cycle' });
    await flows.pass(3000);
    // The second tab has no Catch node, so its error goes to the log.
    assert.equal(flows.faults.length, 1);
    assert.equal(flows.log.filter((line) => /has restarted/.test(line)).length, 1);
  });
});
