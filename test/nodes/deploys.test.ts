import assert from 'node:assert/strict';
import { Lifetime } from '../../src/lib/async/lifetime';
import { systemClock } from '../../src/lib/async/clock';
import { Bus } from '../../src/lib/bus';
import { SimulatedLine } from '../../src/lib/simulator/line/line';
import { byteLink } from '../../src/lib/transport/create-link';
import { actionNode } from '../../src/nodes/shared/action-node';
import { PortUsers } from '../../src/nodes/shared/port-users';
import { SLIDE, useFlows } from './support/flows';

describe('a node that Node-RED does not restart with its axes', () => {
  const start = useFlows();
  let abandoned: number[];
  /** Its ids are in a list, which Node-RED does not look into. */
  const listNode = actionNode(
    'tmcl-list',
    (_, to) => {
      to.abandoned.on(({ config }) => abandoned.push(config.address));
      return {
        async handle(_values, call) {
          await Promise.all(to.all.map(({ axis }) => axis.move(1, call)));
          return { payload: to.all.map(({ name }) => name) };
        },
      };
    },
    (settings) => JSON.parse(settings.text('axes')),
  );
  const startList = () => {
    abandoned = [];
    return start(
      {
        axis2: { ...SLIDE, name: 'lift', address: 3 },
        list: { axis: '', axes: '["axis", "axis2"]' },
      },
      { axis: SLIDE, types: [listNode] },
    );
  };

  it('follows each of them, and its bus', async () => {
    const flows = await startList();
    const node = flows.node('list');
    await flows.redeploy('axis2', { name: 'hoist' });
    assert.deepEqual((await flows.ask('list')).payload, ['slide', 'hoist']);
    await flows.redeploy('bus');
    await flows.ask('list');
    assert.equal(flows.machine.state().position, 6400);
    assert.equal(flows.node('list'), node);
    assert.deepEqual(abandoned, []);
  });

  it('fails the message under way when one of them is redeployed', async () => {
    const flows = await startList();
    const sent = flows.send('list');
    await flows.until(() => flows.machine.state().moving);
    await flows.redeploy('axis2');
    await flows.fails('TMCL_CANCELLED', sent);
  });

  it('says that one is gone, and works again when it is back', async () => {
    const flows = await startList();
    await flows.redeploy('axis2', { d: true });
    assert.match(await flows.fails('TMCL_INVALID_CONFIG', 'list'), /disabled or gone/);
    await flows.shows('list', 'TMCL_INVALID_CONFIG');
    await flows.redeploy('axis2', { d: false });
    await flows.ask('list');
    assert.deepEqual(abandoned, []);
  });

  it('learns which motors it has left for good', async () => {
    const flows = await startList();
    await flows.redeploy('list');
    assert.deepEqual(abandoned, []);
    await flows.redeploy('axis2', { address: 4 });
    assert.deepEqual(abandoned, [3]);
    await flows.redeploy('list', { axes: '["axis"]' });
    assert.deepEqual(abandoned, [3, 4]);
    await flows.redeploy('list', { d: true });
    assert.deepEqual(abandoned, [3, 4, 1]);
  });
});

describe('the users of a port', () => {
  const start = useFlows();

  it('keep it until two seconds after the last has gone', async () => {
    const flows = await start({});
    const line = new SimulatedLine({ clock: systemClock });
    line.add(1);
    const bus = new Bus({ link: byteLink(line.channel(), systemClock) });
    let calls = 0;
    const users = new PortUsers(bus, () => calls++);
    await flows.pass(5000);
    const [node, request] = [new Lifetime(), new Lifetime()];
    users.add(node);
    await flows.end(bus.axis().ready());
    node.end();
    await flows.pass(1900);
    users.add(request);
    await flows.pass(5000);
    assert.equal(calls, 0);
    request.end();
    await flows.pass(2000);
    assert.equal(calls, 1);
    await flows.end(bus.close());
    line.close();
  });
});
