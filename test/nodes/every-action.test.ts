import assert from 'node:assert/strict';
import { deployedBuses } from '../../src/nodes/shared/deployed';
import { GAP, SLIDE, useFlows } from './support/flows';

/** For each node that talks to a module: settings and a payload with which it succeeds. */
const ACTIONS = {
  move: [{}, 1],
  rotate: [{}, 1],
  stop: [{}],
  reference: [{ method: 'set' }],
  parameter: [{ parameter: 'runCurrent' }],
  io: [{ port: 'IN0' }],
  command: [{}, 'GAP 1, 0'],
  program: [{ action: 'status' }],
};
const INVALID_VALUE = 4;

for (const [id, [settings, payload]] of Object.entries(ACTIONS)) {
  describe(`tmcl-${id}, as every action node`, () => {
    const start = useFlows();
    const startNode = (more = {}, options = {}) =>
      start({ [id]: { ...settings, ...more } }, { axis: SLIDE, ...options });

    it('passes the message on with its properties, and says which axis it was', async () => {
      const flows = await startNode({}, { axis: { ...SLIDE, address: '7' }, connect: false });
      const msg = await flows.ask(id, { payload, order: { id: 17 }, tmcl: { reason: 'old' } });
      assert.deepEqual(msg.order, { id: 17 });
      assert.deepEqual([msg.tmcl.axis, msg.tmcl.address, msg.tmcl.reason], ['slide', 7, undefined]);
    });

    it('gives TMCL_INVALID_CONFIG without an axis, and opens nothing', async () => {
      const flows = await startNode({ axis: '' });
      assert.match(await flows.fails('TMCL_INVALID_CONFIG', id, { payload }), /No axis is chosen/);
      await flows.shows(id, 'TMCL_INVALID_CONFIG', 'red');
      assert.equal(deployedBuses.find('bus').arbiter.keeper.state.name, 'idle');
    });

    it('gives TMCL_NOT_CONNECTED while the link is down, and works again after it', async () => {
      const flows = await startNode();
      flows.wire.cut();
      await flows.fails('TMCL_NOT_CONNECTED', id, { payload });
      await flows.shows(id, 'disconnected', 'red');
      flows.wire.isCut = false;
      await flows.pass(2000);
      await flows.shows(id, 'connected', 'green');
      await flows.ask(id, { payload });
    });

    it('gives TMCL_TIMEOUT for a silent module', async () => {
      const flows = await startNode();
      flows.machine.control({ power: false });
      await flows.fails('TMCL_TIMEOUT', id, { payload });
      await flows.shows(id, 'silent', 'red');
    });

    it('gives TMCL_REJECTED when the module refuses', async () => {
      const flows = await startNode();
      flows.wire.editReplies((reply) => (reply[2] = INVALID_VALUE));
      assert.match(await flows.fails('TMCL_REJECTED', id, { payload }), /status 4/);
    });

    if (id === 'stop') return;

    it('gives TMCL_QUEUE_FULL behind 10,000 requests', async () => {
      const flows = await startNode();
      const { arbiter } = deployedBuses.find('bus');
      const read = { opcode: GAP, type: 1, motor: 0, value: 0 };
      for (let count = 0; count < 10_000; count++) {
        arbiter.request({ address: 1, replyId: 2 }, read).catch(() => {});
      }
      await flows.fails('TMCL_QUEUE_FULL', id, { payload });
    });

    it('gives TMCL_CANCELLED for what waits when the node is redeployed', async () => {
      const flows = await startNode();
      flows.wire.tamper = () => undefined;
      const waiting = flows.send(id, { payload });
      await flows.redeploy(id);
      await flows.fails('TMCL_CANCELLED', waiting);
    });
  });
}
