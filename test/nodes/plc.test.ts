import assert from 'node:assert/strict';
import { once } from 'node:events';
import helper from 'node-red-node-test-helper';
import { flagOf } from '../plc/support';
import { SLIDE, useFlows } from './support/flows';

describe('tmcl-plc', () => {
  const startFlows = useFlows();
  let flows;
  let heartbeat = 0;
  /** New in each test, since what a node leaves behind is kept under its id. */
  let [plc, other] = ['', ''];
  let made = 0;
  const send = async (image, id = plc) =>
    (await flows.ask(id, { payload: { enable: true, heartbeat: ++heartbeat, ...image } })).payload;
  const start = async (settings = {}, axis = {}) => {
    [plc, other] = [`plc${++made}`, `plc${++made}`];
    const axis2 = { ...SLIDE, address: 3 };
    flows = await startFlows(
      { [plc]: settings, [other]: {}, move: {}, axis2 },
      { axis: { ...SLIDE, ...axis } },
    );
  };
  /** The helper's own gives up after 300 ms, which a motor that brakes can take on a busy machine. */
  const redeploy = (id, changes = { name: 'changed' }) => {
    flows.definition = flows.definition.map((it) => (it.id === id ? { ...it, ...changes } : it));
    const started = once(helper._events, 'flows:started');
    return flows.end(
      Promise.all([started, helper._redNodes.setFlows(flows.definition, {}, 'nodes')]),
    );
  };
  const isHeld = () => flows.fails('TMCL_DISABLED', 'move', { payload: 0 });
  const isFree = () => flows.ask('move', { payload: 0 });

  it('answers words with words, at its scale and word order, and references as it is set to', async () => {
    await start({ scale: '100', wordOrder: 'lowFirst', method: 'set', offset: '-2' });
    await flows.ask(plc, { payload: [1, 4, 0, 0, 0, 0, 0, 1] });
    await flows.ask(plc, { payload: [3, 4, 0, 0, 0, 0, 0, 2] });
    await flows.shows(plc, 'done');
    const { payload, topic, tmcl } = await flows.ask(plc, {
      payload: [3, 4, 0, 0, 0, 0, 0, 3],
      topic: 'kept',
    });
    assert.deepEqual(payload, [0b10111, 0, 0xff38, 0xffff, 0, 0, 0, 3]);
    assert.deepEqual([topic, tmcl.axis, tmcl.error], ['kept', 'slide', null]);
  });

  it('sends a malformed image and a trip of the watchdog to Catch, and logs a bad command once', async () => {
    await start({ watchdog: '400' });
    await flows.fails('TMCL_INVALID_INPUT', plc, { payload: [1, 2, 3] });
    await flows.pass(500);
    await send({});
    await send({ execute: true, mode: 8 });
    const { tmcl } = await flows.ask(plc, { payload: { enable: true } });
    assert.match(tmcl.error, /mode must be/);
    assert.equal(flows.log.filter((line) => line === tmcl.error).length, 1);
    await flows.pass(500);
    await flows.shows(plc, 'TMCL_WATCHDOG', 'red');
    assert.deepEqual(
      flows.faults.map(({ error }) => error.code),
      ['TMCL_WATCHDOG'],
    );
  });

  it('says so when it takes an image for a late copy', async () => {
    await start({ watchdog: '0' });
    const isLate = async (heartbeat) =>
      (await flows.ask(plc, { payload: { heartbeat } })).tmcl.late;
    for (const count of [51, 52, 53, 54]) assert.equal(await isLate(count), false);
    assert.equal(await isLate(52), true);
    await flows.shows(plc, 'late', 'yellow');
    assert.equal(await isLate(55), false);
  });

  it('refuses a scale of 0', async () => {
    await start({ scale: '0' });
    assert.match(await flows.fails('TMCL_INVALID_CONFIG', plc, { payload: {} }), /scale/);
  });

  for (const what of ['node', 'axis', 'bus']) {
    it(`aborts its move when the ${what} is redeployed, and does not start it again`, async () => {
      await start({}, { stopOnClose: false });
      const command = { mode: 1, target: 100, execute: true };
      await send({});
      await send(command);
      await flows.until(() => flows.machine.state().moving);
      await redeploy(what === 'node' ? plc : what);
      await flows.pass(400);
      assert.equal(flagOf(await send(command)), 'aborted');
      await flows.pass(100);
      assert.equal(flows.machine.state().moving, false);
    });
  }

  it('holds the axis from its first image on, over deploys, a new name and a bad setting', async () => {
    await start();
    await isFree();
    await send({ enable: false });
    for (const [id, changes] of [[plc], ['axis'], ['bus'], [plc, { scale: 'x' }]]) {
      await redeploy(id, changes);
      await isHeld();
    }
    await redeploy(plc, { scale: '' });
    await send({});
    await isFree();
  });

  for (const [what, changes] of [
    ['disabled', { d: true }],
    ['given another axis', { axis: 'axis2' }],
  ]) {
    it(`ends its hold and its override when it is ${what}`, async () => {
      await start();
      await send({ override: 1 });
      await send({ override: 1, stop: true });
      await redeploy(plc);
      await redeploy(plc, changes);
      void flows.send('move', { payload: 100 });
      await flows.until(() => flows.machine.state().turnsPerSecond * 8 > 19);
    });
  }

  it('lifts only its own hold', async () => {
    await start();
    await send({ enable: false });
    await send({ enable: false }, other);
    assert.equal((await send({})).enabled, false);
    assert.match(await isHeld(), new RegExp(`by the PLC of node ${other}\\.`));
    await redeploy(other, { d: true });
    await isFree();
  });

  it("lets no other node's motion go on when it is redeployed in a pause", async () => {
    await start();
    const move = flows.send('move', { payload: 100 });
    await flows.until(() => flows.machine.state().moving);
    await send({ pause: true });
    await redeploy(plc);
    assert.equal((await flows.end(move)).second.tmcl.reason, 'stopped');
  });
});
