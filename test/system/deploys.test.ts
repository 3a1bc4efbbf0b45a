import assert from 'node:assert/strict';
import { flow, type NodeRed, startNodeRed } from './support/node-red';
import { Pty } from './support/pty';

const [MST, MVP] = [3, 4];

describe('deploys and bursts in a real Node-RED', () => {
  let red: NodeRed;
  let pty: Pty;
  const machine = (changes = {}) =>
    flow(
      ...[
        { id: 'bus', type: 'tmcl-bus', path: pty.path, timeout: 2000 },
        { id: 'axis', type: 'tmcl-axis', bus: 'bus' },
        { id: 'move', type: 'tmcl-move', axis: 'axis' },
        { id: 'stop', type: 'tmcl-stop', axis: 'axis' },
        { id: 'read', type: 'tmcl-parameter', axis: 'axis' },
        { id: 'reached', type: 'tmcl-position-reached', axis: 'axis' },
        { id: 'input', type: 'tmcl-input-change', axis: 'axis', port: 'IN1' },
      ].map((node) => ({ ...node, ...changes[node.id] })),
    );

  before(async () => ([red, pty] = await Promise.all([startNodeRed(), Pty.start()])));
  after(() => Promise.all([red?.stop(), pty?.close()]));

  /** Two rounds, so that a doubled event of the first has come when the second ends. */
  async function checkEventsFireOnce() {
    await red.ask('move', { payload: 0 });
    await red.ask('read', { topic: 'runCurrent' });
    red.clear();
    for (const [payload, IN1] of [
      [500, true],
      [1000, false],
    ] as const) {
      await red.ask('move', { payload });
      pty.line.find(1)!.control({ inputs: { IN1 } });
      assert.equal((await red.output('reached')).payload, payload);
      assert.equal((await red.output('input')).payload, IN1);
    }
    await red.ask('read', { topic: 'runCurrent' });
    assert.deepEqual([red.outputs, red.errors], [[], []]);
    assert.equal(pty.descriptors(red.process.pid), 1);
  }

  it('has one descriptor and single events after twenty quick full deploys', async () => {
    for (let round = 0; round < 20; round++) {
      await red.deploy(machine());
      // In turn: while the port opens, with requests in flight, and in mid-move.
      if (round % 3 === 1) await red.ask('read', { topic: 'runCurrent' });
      if (round % 3 > 0) for (const topic of [1, 3, 4, 5]) red.inject('read', { topic });
      if (round % 3 === 2) red.inject('move', { payload: 1e6 });
      if (round % 3 === 2) await red.until('motion', () => pty.line.find(1)!.state().moving);
    }
    await checkEventsFireOnce();
  });

  for (const type of ['nodes', 'flows'] as const) {
    it(`has the same after deploys of modified ${type}`, async () => {
      const changes = {};
      for (const id of ['reached', 'input', 'move', 'axis', 'bus', 'reached']) {
        changes[id] = { name: `${type} ${Object.keys(changes).length}` };
        await red.deploy(machine(changes), type);
      }
      await checkEventsFireOnce();
    });
  }

  it('answers a burst of 5,000, and lets a stop overtake it', async () => {
    await red.deploy(machine({ reached: { d: true }, input: { d: true } }));
    await red.ask('read', { topic: 'runCurrent' });
    red.clear();
    pty.received.length = 0;
    red.injectAtOnce([...Array(5000).fill(['read', { topic: 'runCurrent' }]), ['stop', {}]]);
    const answers = () => red.outputs.filter(({ id }) => id === 'read');
    await red.until('every answer', () => answers().length === 5000);
    assert.ok(answers().every(({ msg }) => msg.payload === 128));
    // At most one read was on the wire already.
    assert.ok(pty.frames.slice(0, 2).some(({ opcode }) => opcode === MST));
    assert.deepEqual(red.errors, []);
  });

  it('sends no move of a burst after the stop behind it', async () => {
    await red.deploy(machine({ move: { mode: 'relative', whenBusy: 'queue' } }));
    await red.ask('read', { topic: 'runCurrent' });
    red.clear();
    pty.received.length = 0;
    red.injectAtOnce([...Array(1000).fill(['move', { payload: 100 }]), ['stop', {}]]);
    await red.output('stop');
    await red.until(
      'every end',
      () => red.outputs.filter(({ port }) => port === 1).length === 1000,
    );
    assert.deepEqual(
      pty.frames.filter(({ opcode }) => opcode === MVP),
      [],
    );
  });

  it('refuses a second bus on the same port', async () => {
    const second = [
      { id: 'bus2', type: 'tmcl-bus', path: pty.path },
      { id: 'axis2', type: 'tmcl-axis', bus: 'bus2' },
    ];
    await red.deploy([...machine({ input: { axis: 'axis2' } }), ...second]);
    await red.logged(/already|another bus/i);
    await red.status('input', /disconnected/);
  });
});
