import assert from 'node:assert/strict';
import { connectAsync, type MqttClient } from 'mqtt';
import { Broker } from './support/broker';
import { Example } from './support/examples';
import { type Message, type NodeRed, startNodeRed } from './support/node-red';
import type { Route } from './support/route';

const OPTIONS = { settings: { mqttReconnectTime: 200 } };
/** Long enough that box1 refuses nothing for its age, which would hide a broken check. */
const LONG_TICKET_MS = 600_000;
const MICROSTEPS_PER_MM = 6400;

function through(route: Route, flow: Example, env: Record<string, unknown> = {}): Example {
  Object.assign(flow.node('mqtt-broker'), { broker: '127.0.0.1', port: route.port });
  for (const entry of flow.node('tab').env) entry.value = String(env[entry.name] ?? entry.value);
  return flow;
}

describe('the MQTT examples, in two Node-RED processes with Mosquitto between them', () => {
  let broker: Broker;
  let [edge, centre]: NodeRed[] = [];
  let [boxRoute, controlRoute]: Route[] = [];
  let [box1, box2, control]: Example[] = [];
  /** A third party, which sees every topic and can publish what the control flow never would. */
  let client: MqttClient;
  let heard: { topic: string; payload: Message }[] = [];

  const next = (topic: string, wanted: (payload: Message) => boolean = () => true) =>
    centre
      .until(`${wanted} on ${topic}`, () => {
        const index = heard.findIndex((it) => it.topic === `tmcl/${topic}` && wanted(it.payload));
        return index >= 0 && heard.splice(index, 1)[0];
      })
      .then(({ payload }) => payload);
  const outcome = async (id: string, box = 'box1') =>
    (await next(`${box}/result`, (result) => result.id === id)).outcome;
  const status = (box: string, wanted?: (payload: Message) => boolean) => {
    heard = heard.filter(({ topic }) => topic !== `tmcl/${box}/status`);
    return next(`${box}/status`, wanted);
  };
  const publish = (topic: string, payload: object | string, retain = false) => {
    const text = typeof payload === 'string' ? payload : JSON.stringify(payload);
    return client.publishAsync(`tmcl/${topic}`, text, { qos: 1, retain });
  };
  const command = async (id: string, move: object, box = 'box1') => {
    return { id, ticket: (await status(box)).ticket, ...move };
  };
  const restingAt = async (box = box1) => {
    const { moving, position } = await box.machine();
    assert.equal(moving, false);
    return position / MICROSTEPS_PER_MM;
  };
  const startLongMove = async (id: string, moveTo: number) => {
    await publish('box1/command', await command(id, { moveTo }));
    await box1.machineIs(({ moving }) => moving);
  };
  const cutBoxOff = async () => {
    boxRoute.set('down');
    await edge.status(box1.node('mqtt in', 'stop').id, /disconnected|connecting/);
  };
  const restartBox = async (meanwhile?: () => Promise<unknown>) => {
    await edge.stop('SIGKILL');
    await next('box1/online', (online) => !online);
    await meanwhile?.();
    await box1.deploy((edge = await startNodeRed(OPTIONS)));
  };

  before(async () => {
    broker = await Broker.start();
    [boxRoute, controlRoute] = [await broker.route(), await broker.route()];
    const direct = await broker.route();
    client = await connectAsync({ host: '127.0.0.1', port: direct.port });
    client.on('message', (topic, text) => {
      if (/(status|result|online)$/.test(topic))
        heard.push({ topic, payload: JSON.parse(`${text}`) });
    });
    await client.subscribeAsync('tmcl/#', { qos: 1 });

    box1 = through(boxRoute, new Example('mqtt edge box'), { TICKET_MS: LONG_TICKET_MS });
    box2 = through(direct, new Example('mqtt edge box'), { BOX: 'box2' });
    control = through(controlRoute, new Example('mqtt control'));
    [edge, centre] = await Promise.all([startNodeRed(OPTIONS), startNodeRed(OPTIONS)]);
    await Promise.all([box1.deploy(edge), control.deploy(centre, box2)]);
  });
  beforeEach(async () => {
    await status('box1', ({ state }) => state === 'standstill');
    heard = [];
  });
  after(async () => {
    await Promise.all([edge?.stop(), centre?.stop(), client?.endAsync(true)]);
    await broker?.stop();
  });

  it('commands and watches two boxes', async () => {
    await control.shows('boxes', /^(box[12] 0.0 mm(, )?){2}$/);
    control.press('box1 to 25 mm');
    control.press('box2 by 10 mm');
    await control.shows('boxes', /^((box1 25.0|box2 10.0) mm(, )?){2}$/);
    await control.shows('result', /^arrived$/);
    assert.deepEqual([await restingAt(box1), await restingAt(box2)], [25, 10]);
  });

  it('moves once for a command that was published twice', async () => {
    const from = await restingAt();
    const twice = await command('twice', { moveBy: 2 });
    await publish('box1/command', twice);
    assert.equal(await outcome('twice'), 'arrived');
    await publish('box1/command', twice);
    await publish('box1/command', { ...twice, id: 'behind it', moveBy: 1 });
    assert.equal(await outcome('behind it'), 'arrived');
    assert.equal(await restingAt(), from + 3);
  });

  it('moves once for a command that the broker delivers again after a lost acknowledgement', async () => {
    const from = await restingAt();
    const unacknowledged = await command('again', { moveBy: 2 });
    edge.outputs.length = 0;
    boxRoute.set('oneWay');
    await publish('box1/command', unacknowledged);
    await box1.machineIs((it) => !it.moving && it.position === (from + 2) * MICROSTEPS_PER_MM);
    await cutBoxOff();
    boxRoute.set('up');
    // Node-RED drops a result that is ready before it counts itself as connected, so we ask the flow.
    const refused = await edge.output(box1.node('function', 'check the ticket').id, 2);
    assert.deepEqual([refused.id, refused.outcome], ['again', 'stale']);
    assert.match(
      broker.log,
      /Sending PUBLISH to tmcl-box1 \(d1, q1, r0, m\d+, 'tmcl\/box1\/command'/,
    );
    assert.equal(await restingAt(), from + 2);
  });

  it('does not move again for a retained command, after a reconnect or a restart', async () => {
    const from = await restingAt();
    await publish('box1/command', await command('retained', { moveBy: 2 }), true);
    assert.equal(await outcome('retained'), 'arrived');
    await cutBoxOff();
    boxRoute.set('up');
    await publish('box1/command', await command('reconnected', { moveBy: 1 }));
    assert.equal(await outcome('reconnected'), 'arrived');
    assert.equal(await restingAt(), from + 3);

    await restartBox();
    assert.equal(await outcome('retained'), 'stale');
    assert.match(broker.log, /to tmcl-box1 \(d0, q1, r1, m\d+, 'tmcl\/box1\/command'/);
    assert.equal(await restingAt(), 0);
    await publish('box1/command', '', true);
  });

  it('refuses a command that was queued while the box was down, and shows it as offline', async () => {
    const queued = await command('queued', { moveTo: 25 });
    await restartBox(async () => {
      await control.shows('boxes', /box1 offline/);
      await publish('box1/command', queued);
    });
    // The queued one may come before Node-RED listens, and then gets no answer. This one is behind it.
    await publish('box1/command', await command('behind the queue', { moveBy: 1 }));
    assert.equal(await outcome('behind the queue'), 'arrived');
    assert.equal(await restingAt(), 1);
    assert.ok(heard.every(({ payload }) => payload.id !== 'queued' || payload.outcome === 'stale'));
  });

  it('refuses a command whose ticket is 2 s old', async () => {
    const late = await command('late', { moveTo: 100 }, 'box2');
    const expiry = Date.now() + 2000;
    await centre.until('the ticket to run out', () => Date.now() >= expiry);
    await publish('box2/command', late);
    assert.equal(await outcome('late', 'box2'), 'stale');
    assert.equal(await restingAt(box2), 10);
  });

  it('answers a bad command with the reason, and does not move', async () => {
    const from = await restingAt();
    const { ticket } = await status('box1');
    for (const [bad, expected] of [
      [{ id: 'a', moveTo: 5 }, 'stale'],
      [{ id: 'b', ticket }, 'malformed'],
      [{ id: 'c', ticket, moveTo: 5, moveBy: 5 }, 'malformed'],
      [{ id: 'd', ticket, moveTo: null }, 'TMCL_INVALID_INPUT'],
      [{ id: 'e', ticket, moveTo: 501 }, 'TMCL_OUT_OF_RANGE'],
    ] as const) {
      await publish('box1/command', bad);
      const result = await next('box1/result', ({ id }) => id === bad.id);
      assert.equal(result.code ?? result.outcome, expected);
    }
    await publish('box1/command', 'no JSON');
    await next(
      'box1/result',
      ({ outcome, message }) => outcome === 'failed' && /JSON/.test(message),
    );
    assert.equal(await restingAt(), from);
  });

  it('lets no command that is older than a stop move the motor, whichever comes first', async () => {
    const before = await command('before', { moveTo: 500 });
    await Promise.all([
      publish('box1/command', before),
      publish('box1/stop', 'whatever'),
      publish('box1/command', { ...before, id: 'behind' }),
    ]);
    assert.equal(await outcome('before'), 'stopped');
    assert.equal(await outcome('behind'), 'stale');
    assert.equal(await outcome('stop'), 'standing');
    assert.ok((await restingAt()) < 20);
  });

  it('stops when the broker falls silent, and gets the stop that was sent meanwhile', async () => {
    await startLongMove('cut off', 500);
    boxRoute.set('silent');
    await box1.machineIs(({ moving }) => !moving);
    assert.ok((await restingAt()) < 500);
    boxRoute.set('down');
    edge.clear();
    control.press('stop box1');
    await control.output('complete');
    boxRoute.set('up');
    await box1.output('mqtt in', 'stop');
  });

  it('delivers a stop that was pressed while the control flow had no broker', async () => {
    await startLongMove('unattended', 0);
    controlRoute.set('down');
    await centre.status(control.node('mqtt out', 'stop').id, /disconnected|connecting/);
    centre.clear();
    control.press('stop all');
    await control.output('trigger');
    controlRoute.set('up');
    assert.equal(await outcome('unattended'), 'stopped');
    assert.equal(await outcome('stop', 'box2'), 'standing');

    // The repeats have ended, or this move of more than a second would be stopped too.
    await control.output('change', 'end the repeats');
    await status('box1', ({ state }) => state === 'standstill');
    await publish('box1/command', await command('afterwards', { moveBy: 40 }));
    assert.equal(await outcome('afterwards'), 'arrived');
  });
});
