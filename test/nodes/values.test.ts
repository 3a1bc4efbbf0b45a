import assert from 'node:assert/strict';
import { MVP, SAP, SLIDE, useFlows } from './support/flows';

describe('values as people send them', () => {
  const start = useFlows();
  const valuesOf = (flows, opcode) => flows.wire.sent(opcode).map(([, , , value]) => value);

  it('move the shaft to the same place in every form', async () => {
    const flows = await start({ move: {} }, { axis: SLIDE });
    for (const payload of [
      '\u22121,5',
      '-1.5 MM',
      Buffer.from('-1,5 mm\n'),
      '{"position": -1.5, "velocity": "10 mm/s", "acceleration": "100 mm/s2"}',
      Buffer.from('{"Position": "-1,5"}'),
      { position: -1.5, velocity: '', acceleration: null },
    ]) {
      await flows.ask('move', { payload });
      assert.equal(flows.machine.state().position, -9600);
      await flows.ask('move', { payload: 0 });
    }
  });

  it("leave the node's own velocity in force where a message's is blank", async () => {
    const flows = await start({ move: { velocity: '5 mm/s' } }, { axis: SLIDE });
    const startMs = flows.clock.nowMs();
    await flows.ask('move', { payload: { position: 5, velocity: null } });
    assert.ok(flows.clock.nowMs() - startMs >= 1000);
  });

  it('are refused with their reason, and nothing is sent', async () => {
    const fromEnv = { velocityType: 'env', velocity: 'TMCL_TEST_UNSET' };
    const flows = await start({ move: {}, move2: fromEnv, rotate: {} }, { axis: SLIDE });
    for (const [id, payload, reason] of [
      ['move', '1,200', /could be 1.2 or 1200/],
      ['move', '25 cm', /in mm, but "25 cm" is in cm/],
      ['move', { position: 1, velocity: '5 mm' }, /in mm\/s, but/],
      ['move', { position: '' }, /position must be a number/],
      ['move', { position: null }, /position must be a number/],
      ['move', '{"position": 1, "speed": 2}', /not "speed"/],
      ['move', { position: 1, Position: 2 }, /the same field/],
      ['move', '{"position": 1, "position": 2}', /"position" twice/],
      ['move', '{position: 1}', /not valid JSON/],
      ['move', Buffer.from([0, 49]), /a buffer/],
      ['move2', 1, /not set/],
      ['rotate', { velocity: '' }, /velocity must be a number/],
      ['rotate', null, /velocity must be a number/],
    ]) {
      assert.match(await flows.fails('TMCL_INVALID_INPUT', id, { payload }), reason);
    }
    assert.deepEqual(flows.wire.frames, []);
  });

  it('are read alike in the settings of a bus, an axis and a node', async () => {
    const axis = {
      ...{ unit: 'mm', travelPerRev: '8 mm', maxVelocity: '40 mm/s', acceleration: '200 mm/s²' },
      ...{ runCurrent: '1,0 A', minPosition: '\u22122,5 mm' },
      settings: [{ parameter: 'softStop', value: 'on' }],
    };
    const nodes = { move: { timeout: '2,5 s' }, parameter: { parameter: 'softStop' } };
    const flows = await start(nodes, { axis, bus: { timeout: '200 ms' } });
    assert.equal((await flows.ask('parameter')).payload, 1);
    await flows.fails('TMCL_OUT_OF_RANGE', 'move', { payload: -2.6 });
    await flows.ask('move', { payload: -2.5 });
    assert.deepEqual(valuesOf(flows, MVP), [-16_000]);
  });

  it('are not rounded in silence by the command and program nodes', async () => {
    const flows = await start({ command: {}, program: {} });
    for (const id of ['command', 'program']) {
      assert.equal((await flows.ask(id, { payload: 'SAP 4, 0, 2' })).tmcl.warnings, undefined);
      const { warnings } = (await flows.ask(id, { payload: 'SAP 4, 0, 2.5' })).tmcl;
      assert.match(warnings.join(), /2.5 is rounded to 3$/);
      assert.ok(flows.log.includes(warnings[0]));
    }
  });

  it('name a parameter or a port in a topic that is a buffer', async () => {
    const flows = await start({ parameter: {}, io: {} });
    assert.equal((await flows.ask('parameter', { topic: Buffer.from('runCurrent') })).payload, 128);
    assert.equal((await flows.ask('io', { topic: Buffer.from('IN1') })).tmcl.port, 'IN1');
  });

  it('switch a parameter that is 0 or 1, and no other', async () => {
    const flows = await start({ parameter: { action: 'set' } });
    for (const payload of [true, 'OFF', Buffer.from('on'), false]) {
      await flows.ask('parameter', { topic: 'softStop', payload });
    }
    await flows.fails('TMCL_INVALID_INPUT', 'parameter', { topic: 'runCurrent', payload: 'on' });
    await flows.ask('parameter', { topic: 'runCurrent', payload: 1.1 * 100 });
    assert.deepEqual(valuesOf(flows, SAP), [1, 0, 1, 0, 110]);
  });
});
