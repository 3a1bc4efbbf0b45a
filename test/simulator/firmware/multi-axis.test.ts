import assert from 'node:assert/strict';
import { assertNear, MVP, rig, SCO, TURN } from '../rig';

async function withCoordinates(model) {
  const bench = await rig({ model });
  for (const [motor, turns] of [4, 3, -1].entries()) await bench.send(SCO, 1, motor, turns * TURN);
  return { ...bench, turns: () => [0, 1, 2].map((motor) => bench.module.state(motor).turns) };
}

describe('a simulated multi-axis move', () => {
  for (const model of ['TMCM-3110', 'TMCM-6110']) {
    it(`keeps the motors of a ${model} in step with $40`, async () => {
      const { send, wait, turns } = await withCoordinates(model);
      await send(MVP, 2, 0x45, 1);
      await wait(3000);
      assertNear(turns()[2], -turns()[0] / 4, 1e-4);
      await wait(4000);
      assert.deepEqual(turns(), [4, 0, -1]);
    });
  }

  it('lets each run at its own speed with $80', async () => {
    const { send, wait, turns } = await withCoordinates('TMCM-6110');
    await send(MVP, 2, 0x87, 1);
    await wait(3000);
    assert.deepEqual(turns(), [turns()[0], turns()[0], -1]);
    await wait(4000);
    assert.deepEqual(turns(), [4, 3, -1]);
  });

  it('moves nothing if a motor or the coordinate does not exist', async () => {
    const { status, wait, turns } = await withCoordinates('TMCM-3110');
    assert.deepEqual([await status(MVP, 2, 0x4f, 1), await status(MVP, 2, 0x47, 21)], [4, 4]);
    assert.equal(await status(MVP, 0, 0x47, 1), 4);
    await wait(1000);
    assert.deepEqual(turns(), [0, 0, 0]);
    assert.equal(await (await rig()).status(MVP, 2, 0x41, 1), 4);
  });
});
