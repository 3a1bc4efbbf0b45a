import assert from 'node:assert/strict';
import { assemble } from '../../src/lib/language/assembler';
import { encodeProgram } from '../../src/lib/language/binary-file';
import { assertNear } from '../support/workshop';
import { Example } from './support/examples';
import { type Message, type NodeRed, startNodeRed } from './support/node-red';

/** Where the linear stage has these, in mm from where the simulated carriage starts. */
const [LEFT_SWITCH_MM, LEFT_END_STOP_MM] = [-8, -14];
/** The position that the examples give their reference point. */
const HOME_MM = -2;

/** Checks where the shaft truly is, which the step counter cannot tell after lost steps. */
function assertStandsAt({ turns, moving }: Message, mm: number): void {
  assert.equal(moving, false);
  assert.ok(Math.abs(turns * 8 - mm) < 0.15, `The carriage is at ${turns * 8} mm, not ${mm}`);
}

function bytesOf(source: string): Buffer {
  const { commands, diagnostics } = assemble(source);
  assert.deepEqual(diagnostics, []);
  return encodeProgram(commands);
}

describe('the example', () => {
  let red: NodeRed;
  const errorCode = async ({ id }: { id: string }) => (await red.error(id)).error.code;

  before(async () => (red = await startNodeRed()));
  after(() => red?.stop());
  afterEach(() => {
    assert.deepEqual(red.errors, []);
    assert.doesNotMatch(red.log, /\[(warn|error)\]/);
  });

  it('"first move" arrives, is stopped, and refuses a target past its limit', async () => {
    const flow = await new Example('first move').deploy(red);
    flow.press('to 25 mm');
    await flow.shows('arrived', /^25$/);
    assertStandsAt(await flow.machine(), 25);

    flow.press('to 150 mm');
    await flow.machineIs(({ moving }) => moving);
    flow.press('stop');
    await flow.shows('interrupted', /^stopped$/);
    const { payload: stoppedAt } = await flow.output('tmcl-stop');

    flow.press('too far');
    assert.equal(await errorCode(flow.node('tmcl-move')), 'TMCL_OUT_OF_RANGE');
    await flow.shows('error', /^TMCL_OUT_OF_RANGE$/);
    assertStandsAt(await flow.machine(), stoppedAt);
  });

  it('"home and index" steps on a pulse once it is homed, and signals the arrival', async () => {
    const flow = await new Example('home and index').deploy(red);
    const index = flow.node('tmcl-move', 'next station');
    flow.press('a part arrives');
    assert.equal(await errorCode(index), 'TMCL_NOT_REFERENCED');
    await flow.machineIs(({ inputs }) => !inputs[1]);

    flow.press('home');
    await flow.shows('standing at', /^0$/);
    assertStandsAt(await flow.machine(), LEFT_SWITCH_MM - HOME_MM);

    flow.press('a part arrives');
    assert.deepEqual(await flow.payloads(2, 'tmcl-io'), [true, false]);
    await flow.shows('standing at', /^20$/);
    assertStandsAt(await flow.machine(), LEFT_SWITCH_MM - HOME_MM + 20);
  });

  it('"sensorless homing" finds the end stop, and shows the load', async () => {
    const flow = await new Example('sensorless homing').deploy(red);
    flow.press('home');
    await flow.shows('homed at', /^0$/);
    assertStandsAt(await flow.machine(), LEFT_END_STOP_MM - HOME_MM);

    flow.press('run right');
    await flow.shows('load value', /^[45]\d\d$/);
    flow.press('lean on it');
    await flow.shows('load value', /^1\d\d$/);
    flow.press('stop');
    await flow.output('tmcl-stop');
  });

  it('"stored program" runs, is steered and interrupted, times out and reads back', async () => {
    const flow = await new Example('stored program').deploy(red);
    const counted = (pulses: number, timeouts: number) =>
      red.until(`${pulses} pulses and ${timeouts} time-outs`, () =>
        red.outputs.some(
          ({ msg: { payload } }) =>
            payload?.variable1 === pulses && payload?.variable2 === timeouts,
        ),
      );
    flow.press('download');
    assert.equal((await flow.output('tmcl-program', 'download and run')).payload.running, true);
    flow.press('pulse');
    await counted(1, 0);

    flow.press('90°');
    assert.deepEqual(await flow.payloads(2, 'tmcl-position-reached'), [90, 0]);

    flow.press('ten turns');
    await counted(1, 1);
    const { turns } = await flow.machineIs(({ moving }) => !moving);
    assert.ok(turns > 1.8 && turns < 2.2, `${turns} turns in 2 s`);

    flow.press('upload');
    const { payload: uploaded } = await flow.output('tmcl-program', '');
    const { source } = flow.node('tmcl-program', 'download and run');
    assert.deepEqual(bytesOf(uploaded), bytesOf(source));

    flow.press('stop');
    await flow.output('tmcl-stop');
    assert.equal((await flow.machine()).program.mode, 'stopped');
  });

  it('"backup and restore" brings back a setting that a restart has lost', async () => {
    const flow = await new Example('backup and restore').deploy(red);
    const { eepromWrites } = await flow.machine();
    const press = async (button: string) => {
      flow.press(button);
      return (await red.output(flow.node('inject', button).wires[0][0])).payload;
    };
    const original = await press('read');
    await press('set to 7');
    assert.equal((await press('back up')).axis.stallGuardThreshold, 7);
    await press('restart');
    assert.equal(await press('read'), original);

    const { changed, differences } = await press('restore');
    assert.deepEqual(changed, [{ parameter: 'stallGuardThreshold', from: original, to: 7 }]);
    assert.deepEqual(differences, []);
    await flow.shows('changed', /^1$/);
    assert.equal(await press('read raw'), 7);
    assert.equal((await flow.machine()).eepromWrites, eepromWrites);
  });

  describe('without a function node', () => {
    function deploy(flow: Example): Promise<Example> {
      assert.ok(flow.nodes.every(({ type }) => type !== 'function'));
      return flow.deploy(red);
    }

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
});
