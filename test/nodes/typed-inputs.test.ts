import assert from 'node:assert/strict';
import { MVP, useFlows } from './support/flows';

describe('typed inputs', () => {
  const start = useFlows();
  const from = (positionType, position) => ({ positionType, position });
  const targets = (flows) => flows.wire.sent(MVP).map(([, , , value]) => value);

  before(() => (process.env.TMCL_TEST_TARGET = '5'));
  after(() => delete process.env.TMCL_TEST_TARGET);

  it('takes a value from every kind of source', async () => {
    const nodes = {
      move1: from('msg', 'job.to'),
      move2: from('num', '2'),
      move3: from('flow', 'to'),
      move4: from('global', 'to'),
      move5: from('env', 'TMCL_TEST_TARGET'),
      move6: from('jsonata', 'job.to * 6'),
      move7: from('num', '${TMCL_TEST_TARGET}'),
    };
    const flows = await start(nodes);
    flows.node('move3').context().flow.set('to', 3);
    flows.node('move4').context().global.set('to', '4');
    for (const id of Object.keys(nodes)) await flows.ask(id, { job: { to: 1 } });
    assert.deepEqual(targets(flows), [1, 2, 3, 4, 5, 6, 5]);
  });

  it('never reads a missing value as 0', async () => {
    const nodes = {
      move1: from('msg', 'job.to'),
      move2: from('num', ''),
      move3: from('flow', 'unset'),
      move4: from('env', 'TMCL_TEST_UNSET'),
      move5: from('jsonata', 'nothing'),
      move6: from('jsonata', '1 +'),
      move7: from('jsonata', '"a" * 2'),
      move8: { velocityType: 'global', velocity: 'unset' },
      reference: { method: 'set', offsetType: 'msg', offset: 'unset' },
    };
    const flows = await start(nodes);
    for (const id of Object.keys(nodes))
      await flows.fails('TMCL_INVALID_INPUT', id, { payload: 9 });
    assert.deepEqual(flows.wire.frames, []);
  });

  it('keeps the order of messages when the first takes longest to work out', async () => {
    const slowly = '$sum($map([1..work], function($n) { 0 })) + payload';
    const flows = await start({ move: { ...from('jsonata', slowly), whenBusy: 'queue' } });
    const sent = [200, 20, 1].map((work, index) =>
      flows.send('move', { work, payload: index + 1 }),
    );
    await flows.end(Promise.all(sent));
    assert.deepEqual(targets(flows), [1, 2, 3]);
  });

  it('lets a stop overtake a message whose value is still being worked out', async () => {
    const flows = await start({ move: from('jsonata', 'payload'), stop: {} });
    const move = flows.send('move', { payload: 1000 });
    await flows.ask('stop');
    assert.equal((await flows.end(move)).second.tmcl.reason, 'stopped');
    assert.deepEqual(targets(flows), []);
  });
});
