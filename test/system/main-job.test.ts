import assert from 'node:assert/strict';
import { type Editor, openEditor } from './support/browser';
import { flow, type NodeRed, startNodeRed } from './support/node-red';
import { Pty } from './support/pty';

const [ROR, MST, MVP] = [1, 3, 4];

describe('the packed package in a real Node-RED', () => {
  let red: NodeRed;
  let pty: Pty;
  let editor: Editor | undefined;
  const motor = () => pty.line.find(3)!.state();
  const axis = { type: 'tmcl-axis', bus: 'bus', address: '3' };
  const press = { type: 'inject', props: [{ p: 'payload' }], payloadType: 'num' };
  const machine = () =>
    flow(
      { id: 'bus', type: 'tmcl-bus', path: pty.path },
      { ...axis, id: 'steps' },
      { ...axis, id: 'slide', unit: 'mm', travelPerRev: '8', maxVelocity: '70', velocity: '60' },
      { ...press, id: 'minusOne', payload: '-1', wires: [['step']] },
      { ...press, id: 'twentyFive', payload: '25', wires: [['move']] },
      { id: 'step', type: 'tmcl-move', axis: 'steps', wires: [['debug']] },
      { id: 'move', type: 'tmcl-move', axis: 'slide', wires: [['debug'], ['debug']] },
      { id: 'rotate', type: 'tmcl-rotate', axis: 'slide' },
      { id: 'stop', type: 'tmcl-stop', axis: 'slide' },
      { id: 'debug', type: 'debug', console: true, complete: 'payload', wires: [] },
    );

  before(async () => {
    [red, pty] = await Promise.all([startNodeRed(), Pty.start({ addresses: [3] })]);
    await red.deploy(machine());
    await red.status('move', /status.connected/);
  });
  after(() => Promise.all([editor?.close(), red?.stop(), pty?.close()]));

  it('moves through a serial port, and reports only on arrival', async () => {
    // 25 mm at 8 mm and 51,200 microsteps a turn.
    for (const [button, node, payload, microsteps] of [
      ['minusOne', 'step', -1, -1],
      ['twentyFive', 'move', 25, 160_000],
    ] as const) {
      red.inject(button);
      const msg = await red.output(node);
      assert.deepEqual([motor().position, motor().moving], [microsteps, false]);
      assert.deepEqual([msg.payload, msg.tmcl.address], [payload, 3]);
      await red.logged(new RegExp(`debug:debug\\] ${payload}\n`));
      assert.deepEqual(
        pty.frames.findLast(({ opcode }) => opcode === MVP),
        { address: 3, opcode: MVP, type: 0, motor: 0, value: microsteps },
      );
    }
  });

  it('interrupts a long move with a stop', async () => {
    red.inject('move', { payload: 100_000 });
    await red.until('motion', () => motor().position > 170_000);
    const stopped = await red.ask('stop');
    assert.equal(motor().moving, false);
    assert.ok(Math.abs(stopped.payload - motor().position / 6400) < 1e-9);
    assert.equal((await red.output('move', 1)).tmcl.reason, 'stopped');
  });

  it('stops a rotation and frees the port at a redeploy', async () => {
    await red.ask('rotate', { payload: 30 });
    assert.equal(pty.descriptors(red.process.pid), 1);
    await red.deploy(flow());
    const motions = pty.frames.filter(({ opcode }) => [ROR, MST, MVP].includes(opcode));
    assert.deepEqual(
      motions.slice(-2).map(({ opcode }) => opcode),
      [ROR, MST],
    );
    assert.equal(pty.descriptors(red.process.pid), 0);
    assert.deepEqual(red.errors, []);
  });

  it('moves from a node that was dragged in and filled in', async () => {
    await red.deploy(flow());
    editor = await openEditor(red);
    const move = await editor.drag('tmcl-move', 450, 300);
    await editor.edit(move);
    await editor.addConfig('axis');
    await editor.addConfig('bus');
    await editor.fill({ transport: 'simulator' });
    await editor.save();
    await editor.fill({ unit: 'mm', travelPerRev: '8', maxVelocity: '70', velocity: '60' });
    await editor.save();
    await editor.fill({ position: ['num', '25'] });
    await editor.save();
    await editor.deploy();
    const status = editor.node(move).locator('.red-ui-flow-node-status-label');
    await status.getByText('connected', { exact: true }).waitFor();
    red.inject(move);
    await status.getByText('25 mm', { exact: true }).waitFor();
    assert.deepEqual(editor.problems, []);
  });
});
