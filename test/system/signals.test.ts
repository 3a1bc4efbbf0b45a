import assert from 'node:assert/strict';
import { until } from '../transport/support/until';
import { flow, type NodeRed, startNodeRed } from './support/node-red';
import { Pty } from './support/pty';

const HEARTBEAT_MS = 2000;

describe('the end of the Node-RED process', () => {
  let red: NodeRed;
  let pty: Pty;
  const moving = () => [1, 3].map((address) => pty.line.find(address)!.state().moving);

  async function rotateBoth(axis = {}) {
    [red, pty] = await Promise.all([startNodeRed(), Pty.start({ addresses: [1, 3] })]);
    const nodes = [1, 3].flatMap((address) => [
      { id: `axis${address}`, type: 'tmcl-axis', bus: 'bus', address, ...axis },
      { id: `rotate${address}`, type: 'tmcl-rotate', axis: `axis${address}`, wait: true },
    ]);
    await red.deploy(
      flow({ id: 'bus', type: 'tmcl-bus', path: pty.path, timeout: 1000 }, ...nodes),
    );
    await Promise.all(['rotate1', 'rotate3'].map((id) => red.ask(id, { payload: 10_000 })));
    assert.deepEqual(moving(), [true, true]);
  }

  afterEach(() => Promise.all([red?.stop(), pty?.close()]));

  for (const signal of ['SIGTERM', 'SIGINT'] as const) {
    it(`stops the motors on ${signal}`, async () => {
      await rotateBoth();
      await red.stop(signal);
      await until(() => !moving().includes(true));
    });
  }

  it('leaves it to the heartbeat after SIGKILL', async () => {
    await rotateBoth({ heartbeat: HEARTBEAT_MS });
    pty.received.length = 0;
    await red.stop('SIGKILL');
    await until(() => !moving().includes(true));
    assert.deepEqual(
      pty.frames.filter(({ opcode }) => opcode === 3),
      [],
    );
  });
});
