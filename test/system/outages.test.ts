import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import manifest from '../../package.json';
import { tempFolder } from './support/install';
import { flow, type NodeRed, startNodeRed } from './support/node-red';
import { Pty } from './support/pty';

const [MST, MVP, SAP] = [3, 4, 5];

describe('outages in a real Node-RED', () => {
  let red: NodeRed;
  let pty: Pty;
  const motor = () => pty.line.find(1)!;
  const deploy = (bus = {}, axis = {}) =>
    red.deploy(
      flow(
        { id: 'bus', type: 'tmcl-bus', path: pty.path, timeout: 1000, ...bus },
        { id: 'axis', type: 'tmcl-axis', bus: 'bus', ...axis },
        { id: 'move', type: 'tmcl-move', axis: 'axis', whenBusy: 'queue' },
        { id: 'stop', type: 'tmcl-stop', axis: 'axis' },
        { id: 'zero', type: 'tmcl-reference', axis: 'axis', method: 'set' },
      ),
    );
  const failure = async (id, msg?) => {
    if (msg) red.inject(id, msg);
    return (await red.error(id)).error;
  };

  before(async () => (red = await startNodeRed()));
  beforeEach(async () => (pty = await Pty.start()));
  afterEach(async () => {
    await red.deploy(flow());
    await pty.close();
    red.clear();
  });
  after(() => red?.stop());

  it('replays nothing after the cable was pulled in mid-move, and stops first', async () => {
    await deploy();
    for (const payload of [10_000_000, -5]) red.inject('move', { payload });
    await red.until('motion', () => motor().state().moving);
    await pty.unplug();
    // Takes the device's number, so that the link leads somewhere else afterwards.
    const squatter = await Pty.start();
    try {
      for (const pending of [await failure('move'), await failure('move')]) {
        assert.equal(pending.code, 'TMCL_NOT_CONNECTED');
      }
      await red.status('move', /disconnected/);
      assert.equal((await failure('move', { payload: 77 })).code, 'TMCL_NOT_CONNECTED');
      assert.equal((await failure('stop', {})).code, 'TMCL_NOT_CONNECTED');
      pty.received.length = 0;
      await pty.plug();
      await red.status('move', /\.connected/);
      await red.until('standstill', () => !motor().state().moving);
      assert.equal(pty.frames[0].opcode, MST);
      assert.deepEqual(
        pty.frames.filter(({ opcode }) => opcode === MVP),
        [],
      );
      assert.deepEqual(squatter.frames, []);
      const payload = motor().state().position + 100;
      assert.equal((await red.ask('move', { payload })).payload, payload);
    } finally {
      await squatter.close();
    }
  });

  it('says what is wrong with a path', async () => {
    const folder = tempFolder('ports');
    fs.writeFileSync(path.join(folder, 'file'), '');
    for (const [name, text] of [
      ['missing', /does not exist/],
      ['.', /is a folder/],
      ['file', /plain file/],
    ] as const) {
      await deploy({ path: path.join(folder, name) });
      const { code, message } = await failure('move', { payload: 1 });
      assert.equal(code, 'TMCL_NOT_CONNECTED');
      assert.match(message, text);
    }
  });

  it('tells of a power cycle just before a move, and sets the module up again', async () => {
    await deploy({}, { requireReference: true, settings: [{ parameter: 174, value: 9 }] });
    await red.ask('zero');
    await red.ask('move', { payload: 100 });
    // No module starts as fast as the simulated one, and an arrival vouches for the next 20 ms.
    await pause(25);
    motor().control({ power: 'cycle' });
    pty.received.length = 0;
    assert.equal((await failure('move', { payload: 200 })).code, 'TMCL_MODULE_RESTARTED');
    assert.equal((await failure('move', { payload: 200 })).code, 'TMCL_NOT_REFERENCED');
    await red.ask('zero');
    await red.ask('move', { payload: 200 });
    const story = pty.frames.filter(
      ({ opcode, type }) => opcode === MVP || (opcode === SAP && type === 174),
    );
    assert.deepEqual(
      story.map(({ opcode, value }) => [opcode, value]),
      [
        [SAP, 9],
        [MVP, 200],
      ],
    );
  });

  it('ends every message to a silent module', async () => {
    await deploy({ timeout: 100 });
    motor().control({ power: false });
    for (let batch = 1; batch <= 10; batch++) {
      red.injectAtOnce(Array(200).fill(['move', { payload: 1 }]));
      await red.until('every error', () => red.errors.length === 200 * batch);
    }
    assert.deepEqual([...new Set(red.errors.map(({ msg }) => msg.error.code))], ['TMCL_TIMEOUT']);
    await red.status('move', /silent/);
  });
});

describe('a serial binding that throws on load', () => {
  let red: NodeRed;
  after(() => red?.stop());

  it('leaves every node type and the simulator working', async () => {
    const sabotage = path.join(tempFolder('binding'), 'sabotage.cjs');
    fs.writeFileSync(
      sabotage,
      `require.extensions['.node'] = () => { throw new Error('wrong ELF class'); };`,
    );
    red = await startNodeRed({ env: { NODE_OPTIONS: `--require ${sabotage}` } });
    const axes = ['simulator', 'serial'].flatMap((transport) => [
      { id: `${transport} bus`, type: 'tmcl-bus', transport, path: sabotage },
      { id: `${transport} axis`, type: 'tmcl-axis', bus: `${transport} bus` },
      { id: `${transport} move`, type: 'tmcl-move', axis: `${transport} axis` },
    ]);
    await red.deploy(flow(...axes));
    const { nodes } = await (await red.request('nodes/node-red-contrib-tmcl')).json();
    assert.deepEqual(
      [nodes.map(({ name }) => name), nodes.filter(({ err }) => err)],
      [Object.keys(manifest['node-red'].nodes), []],
    );
    assert.equal((await red.ask('simulator move', { payload: 5 })).payload, 5);
    red.inject('serial move', { payload: 5 });
    assert.match((await red.error('serial move')).error.message, /wrong ELF class.*npm rebuild/);
    assert.equal((await red.request('tmcl/ports')).status, 503);
  });
});
