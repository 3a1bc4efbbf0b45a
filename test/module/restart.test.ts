import assert from 'node:assert/strict';
import { onArrival } from '../../src/lib/axis/events';
import { compareTicks } from '../../src/lib/module/uptime';
import { downloadProgram } from '../../src/lib/program/download';
import { Op } from '../../src/lib/protocol/instructions';
import { ending, readyRig } from '../faults/support/rig';

const PRESETS_TICKS = 'Again: SGP 132, 0, 0\nWAIT TICKS, 0, 30\nJA Again\n';

async function restartRig(options) {
  const rig = await readyRig({}, options);
  rig.restarts = 0;
  rig.axis.module.restarted.on(() => rig.restarts++);
  rig.cycle = () => rig.module.control({ power: 'cycle' });
  return rig;
}

describe('a restart of the module', () => {
  it('just before a move fails it unsent, and the next move has its settings back', async () => {
    const { axis, run, cycle, fails, matching, line, parameter } = await restartRig();
    await run(axis.reference({ method: 'set' }));
    cycle();
    await fails(axis.move(5000), 'TMCL_MODULE_RESTARTED', /position is lost/);
    assert.deepEqual([matching(/^MVP/), axis.isReferenced], [[], false]);
    const ramps = [];
    line.sent.on((it) => it.command.opcode === Op.MVP && ramps.push([parameter(4), parameter(5)]));
    assert.equal(await run(ending(axis.move(5000))), 'done');
    assert.deepEqual(ramps, [[1000, 1000]]);
  });

  it('between the last check and the command stops the move, which is never done', async () => {
    const { axis, cycle, fails, line, clock, module } = await restartRig();
    line.sent.on((it) => it.command.opcode === Op.MVP && cycle());
    await fails(axis.move(5000), 'TMCL_MODULE_RESTARTED');
    await clock.advance(500);
    assert.ok(module.state().position < 100 && !module.state().moving);
  });

  it('in a move to 0 is not taken for its arrival', async () => {
    const { axis, run, cycle, fails, clock } = await restartRig();
    await run(axis.move(20_000));
    const move = axis.move(0);
    await clock.advance(200);
    cycle();
    await fails(move, 'TMCL_MODULE_RESTARTED');
  });

  it('that swallows the reply to a move does not get the move a second time', async () => {
    const { axis, cycle, fails, clock, line, matching } = await restartRig();
    line.inject('loseReply', { on: /^MVP/ });
    const move = axis.move(5000);
    await clock.advance(50);
    cycle();
    await fails(move, 'TMCL_MODULE_RESTARTED');
    assert.equal(matching(/^MVP/).length, 1);
  });

  it('is told once within a second on a watched axis, and is no arrival', async () => {
    const rig = await restartRig();
    await rig.run(rig.axis.move(5000));
    const told = [];
    rig.axis.motor.unheardFault.on(({ code }) => told.push(code));
    onArrival(rig.axis, (position) => told.push(position));
    await rig.clock.advance(100);
    rig.cycle();
    await rig.clock.advance(1100);
    assert.deepEqual([told, rig.parameter(4)], [['TMCL_MODULE_RESTARTED'], 1000]);
  });

  it('is found after a day without traffic', async () => {
    const { axis, cycle, fails, clock } = await restartRig();
    await clock.advance(86_400_000);
    cycle();
    await fails(axis.move(5000), 'TMCL_MODULE_RESTARTED');
  });

  it('is not seen in an outage that the module has lived through', async () => {
    const rig = await restartRig();
    await rig.run(rig.axis.reference({ method: 'set' }));
    rig.line.unplug();
    await rig.clock.advance(5000);
    rig.line.plugIn();
    await rig.clock.advance(2000);
    assert.deepEqual([rig.restarts, rig.axis.isReferenced], [0, true]);
  });

  for (const autostart of [false, true]) {
    it(`is told from a program that sets the tick timer, ${autostart ? 'with' : 'without'} autostart`, async () => {
      const rig = await restartRig();
      await rig.run(downloadProgram(rig.axis, PRESETS_TICKS, { run: true, autostart }));
      onArrival(rig.axis, () => {});
      for (const expected of [0, 1, 2]) {
        await rig.clock.advance(5000);
        assert.equal(await rig.run(ending(rig.axis.move(700))), 'done');
        assert.equal(rig.restarts, expected);
        rig.cycle();
      }
    });
  }

  it('is watched for without touching a timer that the program uses', async () => {
    const rig = await restartRig();
    await rig.run(
      downloadProgram(rig.axis, `SGP 2, 3, 250\n${PRESETS_TICKS}`, { run: true, autostart: true }),
    );
    await rig.clock.advance(100);
    assert.equal(rig.intrude(Op.GGP, 2, 3), 250);
  });

  it('is not seen in the wrap of the tick timer, nor in drift', () => {
    const at = (hostMs, ticksMs) => ({ ticksMs, sentAtMs: hostMs, answeredAtMs: hostMs + 2 });
    assert.equal(compareTicks(at(0, 2 ** 31 - 500), at(1000, -(2 ** 31) + 500)), 'steady');
    assert.equal(compareTicks(at(0, -500), at(1000, 500)), 'steady');
    assert.equal(compareTicks(at(0, 9000), at(100_000, 108_500)), 'steady');
    assert.equal(compareTicks(at(0, 9000), at(1000, 400)), 'restarted');
  });
});
