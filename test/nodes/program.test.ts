import assert from 'node:assert/strict';
import { useFlows } from './support/flows';

const [ENTER_DOWNLOAD, WAIT] = [132, 27];
const SOURCE = 'ROR 0, 500\nloop: WAIT TICKS, 0, 10\nJA loop\n';

describe('tmcl-program', () => {
  const start = useFlows();
  const actions = (...names) =>
    Object.fromEntries(names.map((action, index) => [`program${index + 1}`, { action }]));

  it('downloads from the message once, and skips what the module holds', async () => {
    const flows = await start({ program: {} });
    const first = await flows.ask('program', { payload: SOURCE });
    assert.deepEqual(first.payload, { instructions: 4, skipped: false, running: false });
    assert.ok(flows.statuses('program').some(({ text }) => /\d\/4$/.test(text)));
    const entered = flows.wire.sent(ENTER_DOWNLOAD).length;
    const again = await flows.ask('program', {
      payload: Buffer.from(`\ufeff${SOURCE}`, 'utf16le'),
    });
    assert.equal(again.payload.skipped, true);
    assert.equal(flows.wire.sent(ENTER_DOWNLOAD).length, entered);
    await flows.shows('program', 'unchanged');
  });

  it('uploads source that the module counts as the same program', async () => {
    const flows = await start(actions('download', 'upload'));
    await flows.ask('program1', { payload: SOURCE });
    const { payload } = await flows.ask('program2');
    assert.match(payload, /ROR 0, 500[^]*JA Lbl1/);
    assert.equal((await flows.ask('program1', { payload })).payload.skipped, true);
  });

  it('runs, steps, resets and stops, the motor included', async () => {
    const flows = await start(actions('download', 'run', 'stop', 'reset', 'step', 'status'));
    await flows.ask('program1', { payload: SOURCE });
    const stateAfter = async (id) => {
      const { payload } = await flows.ask(id);
      await flows.pass(300);
      return [payload.state, flows.machine.state().moving];
    };
    assert.deepEqual(await stateAfter('program2'), ['running', true]);
    assert.deepEqual(await stateAfter('program3'), ['stopped', false]);
    assert.deepEqual(await stateAfter('program4'), ['reset', false]);
    assert.deepEqual(await stateAfter('program5'), ['stepping', true]);
    const { payload } = await flows.ask('program6');
    assert.deepEqual(payload, { state: 'stepping', programCounter: 1, autostart: false });
  });

  for (const autostart of ['on', true]) {
    it(`runs its own source, and sets it to start at power-up with ${autostart}`, async () => {
      const flows = await start({ program: { source: SOURCE, run: true, autostart } });
      assert.equal((await flows.ask('program', { payload: 'ignored' })).payload.running, true);
      flows.machine.control({ power: 'cycle' });
      await flows.pass(300);
      assert.equal(flows.machine.state().program.mode, 'running');
    });
  }

  it('shows "running" only until the program has ended, and then asks no more', async () => {
    const flows = await start({ program: { source: 'WAIT TICKS, 0, 200', run: true } });
    await flows.ask('program');
    await flows.pass(1000);
    await flows.shows('program', 'program.running');
    await flows.pass(1500);
    await flows.shows('program', 'program.stopped');
    flows.wire.frames = [];
    await flows.pass(2000);
    assert.deepEqual(flows.wire.frames, []);
  });

  it('refuses bad input without a frame', async () => {
    const flows = await start({ program1: {}, program2: { action: 'run', startAddress: '9999' } });
    await flows.fails('TMCL_INVALID_INPUT', 'program1', { payload: 1_766_300_000_000 });
    const text = await flows.fails('TMCL_ASSEMBLY', 'program1', {
      payload: 'ROR 0, 1\nJA nowhere\nMPV ABS, 0, 1',
    });
    assert.match(text, /:2:4:[^]*:3:1:.*MVP/);
    await flows.fails('TMCL_ASSEMBLY', 'program1', { payload: '#include other.inc' });
    await flows.fails('TMCL_OUT_OF_RANGE', 'program2');
    assert.deepEqual(flows.wire.frames, []);
  });

  it('gives TMCL_VERIFY if the module holds something else afterwards', async () => {
    const flows = await start({ program: {} });
    flows.wire.editReplies((reply) => reply[1] === WAIT && reply[7]++);
    await flows.fails('TMCL_VERIFY', 'program', { payload: SOURCE });
  });

  it('gives TMCL_UNSUPPORTED in ASCII mode', async () => {
    const flows = await start({ program: {} }, { bus: { protocol: 'ascii' } });
    await flows.fails('TMCL_UNSUPPORTED', 'program', { payload: SOURCE });
  });

  it('leaves download mode when it is redeployed halfway', async () => {
    const flows = await start({ program: {} });
    const download = flows.send('program', { payload: 'WAIT TICKS, 0, 1\n'.repeat(500) });
    await flows.until(() => flows.wire.sent(WAIT).length > 0);
    await flows.redeploy('program');
    await flows.fails('TMCL_CANCELLED', download);
    await flows.pass(300);
    assert.equal(flows.machine.state().program.downloading, false);
  });
});
