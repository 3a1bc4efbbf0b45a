import assert from 'node:assert/strict';
import { connectAsync, type MqttClient } from 'mqtt';
import { Broker } from './support/broker';
import { Example } from './support/examples';
import { type Message, type NodeRed, startNodeRed } from './support/node-red';
import type { Route } from './support/route';

const PERCENT_PER_TURN = 10;

/** The client plays Home Assistant as its manual describes it, and learns all topics by discovery. */
describe('the Home Assistant example, with Mosquitto', () => {
  let broker: Broker;
  let route: Route;
  let red: NodeRed;
  let flow: Example;
  let client: MqttClient;
  let [cover, button]: Message[] = [];
  let heard: { topic: string; text: string }[] = [];
  let closedTurns: number;

  const latest = (topic: string) => heard.findLast((it) => it.topic === topic)?.text;
  const hears = (topic: string, text: string) =>
    red.until(`${text} on ${topic}`, () => latest(topic) === text);
  const publish = (topic: string, text: string, retain = false) =>
    client.publishAsync(topic, text, { qos: 1, retain });
  const discover = async (component: string) => {
    const topic = `homeassistant/${component}/tmcl_blind1/config`;
    return JSON.parse(await red.until(topic, () => latest(topic)));
  };
  const isAvailable = ({ availability }: Message, wanted: boolean) =>
    red.until(`the availability is ${wanted}`, () => {
      const texts = availability.map(({ topic }: Message) => latest(topic));
      return wanted ? texts.every((it: string) => it === 'online') : texts.includes('offline');
    });
  const restingPercent = async () => {
    const { turns } = await flow.machineIs(({ moving }) => !moving);
    return Math.round((turns - closedTurns) * PERCENT_PER_TURN);
  };
  const arrivesAt = async (percent: number) => {
    await hears(cover.position_topic, `${percent}`);
    await hears(cover.state_topic, 'stopped');
    assert.equal(await restingPercent(), percent);
  };

  before(async () => {
    broker = await Broker.start();
    route = await broker.route();
    client = await connectAsync({ host: '127.0.0.1', port: (await broker.route()).port });
    client.on('message', (topic, text) => heard.push({ topic, text: `${text}` }));
    await client.subscribeAsync('#');
    flow = new Example('home assistant blind');
    Object.assign(flow.node('mqtt-broker'), { broker: '127.0.0.1', port: route.port });
    // Slow, so that they are still under way when the next command comes, on any machine.
    for (const name of ['open', 'close']) flow.node('tmcl-move', name).velocity = 1;
    red = await startNodeRed({ settings: { mqttReconnectTime: 200 } });
    await flow.deploy(red);
    [cover, button] = [await discover('cover'), await discover('button')];
  });
  after(async () => {
    await Promise.all([red?.stop(), client?.endAsync(true)]);
    await broker?.stop();
  });

  it('announces a cover and a button of one device', () => {
    assert.deepEqual([cover.device_class, cover.availability_mode], ['blind', 'all']);
    assert.deepEqual(cover.device, button.device);
    assert.ok(cover.device.identifiers.length > 0);
    assert.notEqual(cover.unique_id, button.unique_id);
  });

  it('tells no position and does not open until it is homed', async () => {
    await isAvailable(button, true);
    await isAvailable(cover, false);
    await publish(cover.command_topic, 'OPEN');
    const { error } = await red.error(flow.node('tmcl-move', 'open').id);
    assert.equal(error.code, 'TMCL_NOT_REFERENCED');
    assert.equal((await flow.machine()).turns, 0);
    assert.equal(latest(cover.position_topic), undefined);

    await publish(button.command_topic, 'PRESS');
    await flow.output('tmcl-move', 'close');
    closedTurns = (await flow.machine()).turns;
    await isAvailable(cover, true);
    await arrivesAt(0);
  });

  it('opens, stops, goes to a position and closes', async () => {
    await publish(cover.command_topic, 'OPEN');
    await hears(cover.state_topic, 'opening');
    await publish(cover.command_topic, 'STOP');
    assert.ok((await flow.output('tmcl-stop')).payload < 100);
    await publish(cover.set_position_topic, '30');
    await flow.output('tmcl-move', 'to position');
    await arrivesAt(30);
    await publish(cover.command_topic, 'CLOSE');
    await hears(cover.state_topic, 'closing');
    await publish(cover.set_position_topic, '0');
    await flow.output('tmcl-move', 'to position');
    await arrivesAt(0);
  });

  it('is unavailable without its broker, and moves for no retained command', async () => {
    const retained = [
      [cover.command_topic, 'OPEN'],
      [cover.set_position_topic, '80'],
      [button.command_topic, 'PRESS'],
    ];
    const areDropped = async () => {
      for (let left = retained.length; left > 0; left--)
        assert.equal((await flow.output('mqtt in', 'commands')).retain, true);
    };
    red.outputs.length = 0;
    for (const [topic, text] of retained) await publish(topic, text, true);
    await areDropped();
    route.set('down');
    await isAvailable(button, false);
    route.set('up');
    await areDropped();
    await isAvailable(cover, true);
    const gate = flow.node('switch', 'not retained').id;
    assert.ok(red.outputs.every(({ id }) => id !== gate));
    assert.equal(await restingPercent(), 0);
  });

  it('announces itself again when Home Assistant comes back', async () => {
    heard = [];
    await publish('homeassistant/status', 'online');
    assert.deepEqual([await discover('cover'), await discover('button')], [cover, button]);
    await arrivesAt(0);
  });

  it('is unavailable without its module, and tells no position after that has restarted', async () => {
    await flow.machine(undefined, { power: false });
    await isAvailable(button, false);
    heard = [];
    await flow.machine(undefined, { power: true });
    await isAvailable(button, true);
    await publish('homeassistant/status', 'online');
    await isAvailable(cover, false);
    assert.equal(latest(cover.position_topic), undefined);
  });
});
