import assert from 'node:assert/strict';
import { SLIDE, useFlows } from './support/flows';

describe('tmcl-sequence', () => {
  const start = useFlows();

  async function startNode(settings = {}) {
    const wires = [['first'], ['second'], ['points']];
    const flows = await start(
      {
        axis2: { ...SLIDE, name: 'lift', address: '3' },
        sequence: { axes: ['axis', 'axis2'], wires, ...settings },
        stop: { axis: 'axis2' },
        points: { type: 'helper', wires: [] },
      },
      { axis: { ...SLIDE, stopOnClose: false } },
    );
    const points = [];
    flows.node('points').on('input', (msg) => points.push({ ...msg, ticket: undefined }));
    const giveBack = (msg) => flows.node('sequence').receive({ ...msg, payload: [[9, 9]] });
    return { flows, points, giveBack, mm: () => Math.round(flows.machine.state().turns * 80) / 10 };
  }

  it('sends each point as a part, a round at a time, and ends with the last', async () => {
    const { flows, points } = await startNode({ repeat: '2' });
    const outer = { id: 'outer', index: 0 };
    const payload = Buffer.from('Well;Slide;Lift\nA1;0,5;1\nA2;1;');
    const end = await flows.ask('sequence', { payload, parts: outer, job: { id: 7 } });
    assert.deepEqual([end.payload, end.parts], [{ slide: 1, lift: 1 }, outer]);
    const [first, second, third] = points;
    assert.equal(points.length, 4);
    assert.deepEqual(first.payload, { slide: 0.5, lift: 1 });
    assert.deepEqual(second.point.columns, { Well: 'A2' });
    const { id } = first.parts;
    assert.match(id, /^tmcl-sequence:/);
    assert.deepEqual(second.parts, { id, index: 1, count: 2, type: 'array', parts: outer });
    assert.ok(third.parts.id !== id && third.point.round === 1);
    assert.ok(first.job.id === 7 && first.job !== second.job);
  });

  it("goes on only for the point's own message, and never reads one as points", async () => {
    const { flows, points, giveBack, mm } = await startNode({ advance: 'message' });
    const run = flows.send('sequence', { payload: [1, 2, 3].map((slide) => ({ slide })) });
    await flows.until(() => points.length === 1);
    assert.match(
      await flows.fails('TMCL_INVALID_INPUT', 'sequence', { payload: [[5, 5]] }),
      /parts/,
    );
    giveBack(points[0]);
    await flows.until(() => points.length === 2);
    giveBack(points[0]);
    await flows.pass(500);
    assert.equal(mm(), 2);

    await flows.ask('stop');
    assert.equal((await flows.end(run)).second.tmcl.reason, 'stopped');
    giveBack(points[1]);
    await flows.shows('sequence', 'stopped', 'yellow');
    assert.deepEqual([mm(), points.length, flows.faults], [2, 2, []]);
  });

  it('fails a run whose message does not come back', async () => {
    const { flows } = await startNode({ advance: 'message', advanceTimeout: '0,2 s' });
    const text = await flows.fails('TMCL_MOTION_TIMEOUT', 'sequence', { payload: [[0.1, 0]] });
    assert.match(text, /Point 1 was not answered within 0\.2 s/);
  });

  for (const id of ['sequence', 'axis2']) {
    it(`stops its run when ${id} is deployed anew, whatever stopOnClose says`, async () => {
      const { flows, mm } = await startNode();
      void flows.send('sequence', { payload: [[50, 50]] });
      await flows.until(() => mm() > 1);
      await flows.redeploy(id);
      await flows.pass(500);
      assert.ok(!flows.machine.state().moving && mm() < 10);
      await flows.ask('sequence', { payload: [[mm(), 1]] });
    });
  }

  it('refuses to work without an axis, or with one twice', async () => {
    const { flows } = await startNode({ axes: ['axis', 'axis'] });
    assert.match(await flows.fails('TMCL_INVALID_CONFIG', 'sequence'), /twice/);
    await flows.redeploy('sequence', { axes: [] });
    assert.match(await flows.fails('TMCL_INVALID_CONFIG', 'sequence'), /No axis/);
  });
});
