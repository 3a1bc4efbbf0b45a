import assert from 'node:assert/strict';
import { ENCODER_GUARD, MST, MVP, SLIDE, STALL_GUARD, useFlows } from './support/flows';

describe('tmcl-move', () => {
  const start = useFlows();
  const slide = (move = {}, axis = {}, bus = {}) =>
    start({ move, stop: {} }, { axis: { ...SLIDE, ...axis }, bus });

  it('reports the position once the motor stands there, with a live status', async () => {
    const flows = await slide();
    const msg = await flows.ask('move', { payload: ' 25 ' });
    const { position, moving } = flows.machine.state();
    assert.deepEqual([msg.payload, position, moving], [25, 160_000, false]);
    const { velocity, ...tmcl } = msg.tmcl;
    assert.ok(Math.abs(velocity - 20) < 0.2);
    assert.deepEqual(tmcl, {
      axis: 'slide',
      address: 1,
      motor: 0,
      unit: 'mm',
      arrived: true,
      name: null,
    });
    assert.deepEqual(flows.wire.sent(MVP), [[MVP, 0, 0, 160_000]]);
    await flows.shows('move', '25 mm', 'green');
    const live = flows.statuses('move').filter(({ fill }) => fill === 'blue');
    assert.ok(live.length >= 4 && live.length <= 8, `${live.length} updates in 1.35 s`);
  });

  it('refuses bad input without a frame', async () => {
    const flows = await slide({}, { minPosition: '-10', maxPosition: '100' });
    const invalid = ['', ' ', null, undefined, NaN, Infinity, '12abc', '1,500', true, [5], {}];
    const objects = [
      { position: 5, velocity: 'fast' },
      { position: 5, mode: 'relative' },
    ];
    for (const payload of [...invalid, ...objects, Buffer.from([5])]) {
      await flows.fails('TMCL_INVALID_INPUT', 'move', { payload });
    }
    const tooFast = { position: 5, velocity: 41 };
    for (const payload of [1_766_300_000_000, 100.1, -11, tooFast, { position: 5, velocity: 0 }]) {
      await flows.fails('TMCL_OUT_OF_RANGE', 'move', { payload });
    }
    assert.deepEqual(flows.wire.frames, []);
    await flows.shows('move', 'TMCL_OUT_OF_RANGE', 'red');
  });

  it("takes an object's speed before the node's, and lets neither leak", async () => {
    const flows = await slide({ velocity: 'speed', velocityType: 'msg' });
    const secondsFor = async (msg) => {
      const startMs = flows.clock.nowMs();
      await flows.ask('move', msg);
      return Math.round((flows.clock.nowMs() - startMs) / 1000);
    };
    assert.equal(await secondsFor({ payload: { position: '20', velocity: '5' }, speed: 10 }), 4);
    assert.equal(await secondsFor({ payload: 0, speed: 10 }), 2);
    assert.equal(await secondsFor({ payload: 20 }), 1);
  });

  it('queues relative moves, each as an absolute target', async () => {
    const flows = await slide({ mode: 'relative', whenBusy: 'queue' });
    const ends = await flows.end(
      Promise.all([1, 2, -4].map((payload) => flows.send('move', { payload }))),
    );
    assert.deepEqual(
      ends.map(({ first }) => first.payload),
      [1, 3, -1],
    );
    assert.deepEqual(
      flows.wire.sent(MVP).map(([, type, , value]) => [type, value]),
      [
        [0, 6400],
        [0, 19_200],
        [0, -6400],
      ],
    );
  });

  it('sends a replaced or stopped move to the second output, with its payload', async () => {
    const flows = await slide();
    const replaced = flows.send('move', { payload: 50 });
    await flows.pass(300);
    const stopped = flows.send('move', { payload: 60 });
    await flows.pass(300);
    await flows.ask('stop');
    const ends = await flows.end(Promise.all([replaced, stopped]));
    assert.deepEqual(
      ends.map(({ second }) => [second.payload, second.tmcl.reason]),
      [
        [50, 'replaced'],
        [60, 'stopped'],
      ],
    );
    await flows.shows('move', 'stopped', 'yellow');
  });

  it('reports the start if it does not wait, and a later fault at Catch', async () => {
    const flows = await slide({ wait: 'false' }, { settings: STALL_GUARD });
    const { payload, tmcl } = await flows.ask('move', { payload: 90 });
    assert.deepEqual([payload, tmcl.arrived], [90, false]);
    await flows.pass(500);
    flows.machine.control({ blocked: true });
    await flows.pass(500);
    await flows.shows('move', 'TMCL_STALLED', 'red');
    assert.deepEqual(
      flows.faults.map(({ error, tmcl }) => [error.code, error.source.id, tmcl.axis]),
      [['TMCL_STALLED', 'move', 'slide']],
    );
  });

  for (const [code, harm, settings] of [
    ['TMCL_STALLED', { blocked: true }, STALL_GUARD],
    ['TMCL_DEVIATION', { blocked: true }, ENCODER_GUARD],
    ['TMCL_LIMIT_SWITCH', { rightSwitch: true }],
    ['TMCL_DRIVER_FAULT', { driverFault: 'overtemperature' }],
    ['TMCL_MODULE_RESTARTED', { power: 'cycle' }],
  ]) {
    it(`gives ${code} for the move and the one queued behind it`, async () => {
      const flows = await slide({ whenBusy: 'queue' }, { settings }, { stage: 'linear' });
      const moves = [90, 0].map((payload) => flows.send('move', { payload }));
      await flows.pass(500);
      flows.machine.control(harm);
      for (const move of moves) await flows.fails(code, move);
      await flows.pass(500);
      assert.equal(flows.machine.state().moving, false);
      assert.equal(flows.wire.sent(MVP).length, 1);
      assert.deepEqual(flows.faults, []);
    });
  }

  it('gives TMCL_MOTION_TIMEOUT after its time limit, in seconds', async () => {
    const flows = await slide({ timeout: '0.5' });
    assert.match(await flows.fails('TMCL_MOTION_TIMEOUT', 'move', { payload: 90 }), /after 0\.5 s/);
    assert.notDeepEqual(flows.wire.sent(MST), []);
  });

  it('gives TMCL_NOT_REFERENCED until the axis is', async () => {
    const flows = await start(
      { move: {}, reference: { method: 'set' } },
      { axis: { requireReference: 'true' } },
    );
    await flows.fails('TMCL_NOT_REFERENCED', 'move', { payload: 1 });
    await flows.ask('reference');
    assert.equal((await flows.ask('move', { payload: 1 })).payload, 1);
  });

  it('gives TMCL_UNSUPPORTED for millimetres on a model that it does not know', async () => {
    const flows = await start(
      { move: {} },
      { axis: { unit: 'mm', travelPerRev: 8 }, connect: false },
    );
    flows.wire.editReplies((reply) => reply[3] === 136 && reply.writeUInt16BE(9999, 4));
    await flows.fails('TMCL_UNSUPPORTED', 'move', { payload: { position: 1, velocity: 5 } });
  });

  for (const stopOnClose of [true, false]) {
    it(`${stopOnClose ? 'stops' : 'leaves'} the motor at a redeploy, as the axis says`, async () => {
      const flows = await slide({ wait: false }, { stopOnClose });
      await flows.ask('move', { payload: 90 });
      await flows.redeploy('move');
      await flows.pass(1000);
      assert.equal(flows.machine.state().moving, !stopOnClose);
    });
  }
});
