import assert from 'node:assert/strict';
import { flow, type NodeRed, startNodeRed } from './support/node-red';
import { Pty } from './support/pty';
import { RUNTIMES } from './support/runtimes';

const MST = 3;
const INSIDE = ['rotate', 'stop', 'move', 'position-reached', 'control', 'sequence', 'plc'];
const AXIS = { axis: '${AXIS}' };
const OWN = { sequence: { axes: [AXIS.axis] }, plc: { ...AXIS, watchdog: 0 } };
/** Node-RED 5 needs Node 22. The install tests use the same pair, so it is installed once. */
const node = RUNTIMES.find(({ major }) => major >= 22)?.node;
const VERSIONS = { '4.1': {}, ...(node && { '5.0': { version: '5.0', node } }) };
if (!node) console.warn('Testing subflows on Node-RED 4.1 alone, for want of Node 22.');

for (const [version, options] of Object.entries(VERSIONS)) {
  describe(`subflows and partial deploys in Node-RED ${version}`, () => {
    let red: NodeRed;
    let pty: Pty;
    const isMoving = (address = 1) => pty.line.find(address)!.state().moving;
    const portIs = (descriptors: number) =>
      red.until(
        `${descriptors} descriptors`,
        () => pty.descriptors(red.process.pid) === descriptors,
      );

    /** Node-RED names a node in an instance `<instance>-<node>`. */
    function machine(changes = {}) {
      const inside = { z: 'sub', x: 0, y: 0, wires: [['end'], ['end']] };
      const instance = (id, axis) => ({
        id,
        type: 'subflow:sub',
        env: [{ name: 'AXIS', type: 'conf-type', value: axis }],
        wires: [],
      });
      return [
        ...flow(
          { id: 'bus', type: 'tmcl-bus', path: pty.path, timeout: 2000 },
          { id: 'axisA', type: 'tmcl-axis', bus: 'bus' },
          { id: 'axisB', type: 'tmcl-axis', bus: 'bus', address: 3 },
          instance('a', 'axisA'),
          instance('b', 'axisB'),
        ),
        {
          id: 'sub',
          type: 'subflow',
          name: 'Axis',
          in: [],
          out: [],
          env: [{ name: 'AXIS', type: 'tmcl-axis', value: '' }],
        },
        ...INSIDE.map((id) => ({ id, type: `tmcl-${id}`, ...(OWN[id] ?? AXIS), ...inside })),
        { id: 'end', type: 'junction', ...inside, wires: [[]] },
      ].map((node) => ({ ...node, ...changes[node.id] }));
    }

    before(async function () {
      this.timeout(600_000);
      [red, pty] = await Promise.all([startNodeRed(options), Pty.start({ addresses: [1, 3] })]);
      await red.logged(new RegExp(`Node-RED version: v${version}`));
    });
    after(() => Promise.all([red?.stop(), pty?.close()]));

    for (const [edited, type] of [
      ['bus', 'nodes'],
      ['axisA', 'nodes'],
      ['bus', 'flows'],
    ] as const) {
      it(`stops, moves and reports after ${edited} was edited, in a deploy of modified ${type}`, async () => {
        const lasting = { axisA: { stopOnClose: false } };
        await red.deploy(machine(lasting));
        await red.ask('a-rotate', { payload: 5000 });
        await red.deploy(
          machine({ ...lasting, [edited]: { ...lasting[edited], name: 'edited' } }),
          type,
        );
        assert.ok(isMoving());
        red.clear();

        const { payload } = await red.ask('a-stop');
        assert.ok(!isMoving());
        await red.ask('a-move', { payload: payload + 500 });
        assert.equal((await red.output('a-position-reached')).payload, payload + 500);
        assert.equal((await red.ask('b-move', { payload: 0 })).tmcl.address, 3);
        assert.deepEqual(red.errors, []);
      });
    }

    it('pauses, scans and obeys a PLC after the bus was edited', async () => {
      await red.deploy(machine());
      await red.ask('b-control', { payload: 'disable' });
      await red.deploy(machine({ bus: { name: 'edited' } }), 'nodes');
      red.clear();
      red.inject('b-sequence', { payload: [100, 200] });
      assert.equal((await red.error('b-sequence')).error.code, 'TMCL_DISABLED');
      await red.ask('b-control', { payload: 'enable' });
      await red.ask('b-sequence', { payload: [100, 200] });
      assert.equal(pty.line.find(3)!.state().position, 200);

      await red.ask('b-rotate', { payload: 5000 });
      await red.ask('b-control', { payload: 'pause' });
      assert.ok(!isMoving(3));
      await red.ask('b-control', { payload: 'resume' });
      await red.until('motion', () => isMoving(3));
      await red.ask('b-plc', { payload: { enable: false } });
      await red.until('standstill', () => !isMoving(3));
      await red.ask('b-plc', { payload: { enable: true } });
      assert.deepEqual(red.errors, []);
    });

    it('releases the port when the only tab is disabled, and takes it again', async () => {
      await red.deploy(machine());
      await red.ask('a-rotate', { payload: 5000 });
      await red.deploy(machine({ tab: { disabled: true } }), 'nodes');
      await portIs(0);
      assert.ok(!isMoving());
      await red.deploy(machine(), 'nodes');
      assert.equal((await red.ask('b-move', { payload: 0 })).payload, 0);
    });

    if (version !== '4.1') return;

    it('delivers a stop that is owed before it releases the port', async () => {
      await red.deploy(machine());
      await red.ask('a-rotate', { payload: 5000 });
      red.clear();
      await pty.unplug();
      await red.status('a-rotate', /disconnected/);
      await red.deploy(machine({ tab: { disabled: true } }), 'nodes');
      // Longer than an unused port stays open.
      await new Promise((resolve) => setTimeout(resolve, 2500));
      assert.ok(isMoving());
      pty.received.length = 0;
      await pty.plug();
      await red.until('standstill', () => !isMoving());
      assert.ok(pty.frames.some(({ opcode }) => opcode === MST));
      await portIs(0);
    });
  });
}
