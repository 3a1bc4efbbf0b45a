import assert from 'node:assert/strict';
import { Example } from './support/examples';
import { type NodeRed, startNodeRed } from './support/node-red';

function assertNear(actual: number, expected: number, tolerance: number): void {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not ${expected}`);
}

describe('the example without a function node', () => {
  let red: NodeRed;

  async function deploy(flow: Example): Promise<Example> {
    assert.ok(flow.nodes.every(({ type }) => type !== 'function'));
    return flow.deploy(red);
  }

  before(async () => (red = await startNodeRed()));
  after(() => red?.stop());
  afterEach(() => {
    assert.deepEqual(red.errors, []);
    assert.doesNotMatch(red.log, /\[(warn|error)\]/);
  });

  it('"filter wheel" takes the short way to a name, and shows none after a power cut', async () => {
    const flow = await deploy(new Example('filter wheel'));
    await flow.shows('in the beam', /^unknown/);
    flow.press('home');
    await flow.output('tmcl-reference');
    await flow.shows('in the beam', /^clear$/);
    const { turns: home } = await flow.machine();
    assert.ok(home * 360 > 89 && home * 360 < 113, 'The wheel is on its flag');
    for (const [name, degrees] of [
      ['dark', -60],
      ['red', 60],
    ] as const) {
      flow.press(name);
      await flow.shows('arrived', new RegExp(`^${name}$`));
      await flow.shows('in the beam', new RegExp(`^${name}$`));
      assertNear(((await flow.machine()).turns - home) * 360, degrees, 0.05);
    }

    flow.press('power cut');
    await flow.shows('error', /^TMCL_MODULE_RESTARTED$/);
    await flow.shows('in the beam', /^unknown/);
    flow.press('blue');
    await flow.shows('error', /^TMCL_NOT_REFERENCED$/);
    assert.equal(red.errors.splice(0).length, 2);
    assertNear(((await flow.machine()).turns - home) * 360, 60, 2);
  });

  it('"dosing pump" gives whole doses through a pause, and drips at the right rate', async () => {
    const ML_PER_TURN = 0.5;
    const flow = await deploy(new Example('dosing pump'));
    flow.press('1 ml');
    flow.press('0.25 ml');
    await flow.machineIs(({ moving }) => moving);
    flow.press('pause');
    assert.equal((await flow.output('tmcl-control')).payload, 'paused');
    assert.equal((await flow.machine()).moving, false);
    flow.press('resume');
    await flow.shows('dosed up to', /^1\.25$/);
    await flow.shows('pumped', /^1\.250 ml$/);
    assertNear((await flow.machine()).turns * ML_PER_TURN, 1.25, 0.001);

    for (const rate of [0.1, 30]) {
      flow.press(`${rate} ml/min`);
      await flow.output('tmcl-rotate');
      assertNear((await flow.machine()).turnsPerSecond * 60 * ML_PER_TURN, rate, rate / 100);
    }
    await flow.shows('real flow', /^(29\.9|30).* ml\/min$/);
    flow.press('stop');
    await flow.machineIs(({ moving }) => !moving);
  });

  it('"conveyor" stops at a part, waits for it to be taken, and tells of an empty belt', async () => {
    const flow = await deploy(new Example('conveyor'));
    const beltMm = async () => (await flow.machine()).turns * 100;
    flow.press('50 %');
    await flow.output('tmcl-control');
    flow.press('feed');
    await flow.machineIs(({ turnsPerSecond }) => Math.abs(turnsPerSecond - 0.75) < 0.0075);
    flow.press('a part arrives');
    const { payload: stoppedAt, tmcl } = await flow.output('tmcl-move');
    await flow.shows('part seen', new RegExp(`^at ${Math.round(tmcl.triggeredAt)} mm$`));
    assertNear(await beltMm(), stoppedAt, 0.01);
    flow.press('feed');
    await flow.output('tmcl-move');
    assertNear(await beltMm(), stoppedAt, 0.01);

    flow.press('take it away');
    await flow.machineIs(({ inputs }) => !inputs[0]);
    flow.press('100 %');
    flow.press('feed');
    assert.equal((await red.error(flow.node('tmcl-move').id)).error.code, 'TMCL_NOT_TRIGGERED');
    assertNear(await beltMm(), stoppedAt + 600, 0.01);
  });
});
