import assert from 'node:assert/strict';
import { Lifetime } from '../../src/lib/async/lifetime';
import { takeTicket } from '../../src/lib/module/sequencer';
import { sendCommand } from '../../src/lib/axis/send-command';
import { stopAxes } from '../../src/lib/axis/stop';
import { downloadProgram } from '../../src/lib/program/download';
import { command } from '../../src/lib/protocol/command';
import { Op } from '../../src/lib/protocol/instructions';
import { bareRig, ending, readyRig } from '../faults/support/rig';

const FAR = 1_000_000;
const RESTLESS = 'Again: ROR 0, 500\nWAIT TICKS, 0, 2\nJA Again\n';

describe('a stop', () => {
  it('interrupts the move and those queued, and gives the position at standstill', async () => {
    const { axis, run, clock, module, matching } = await readyRig();
    const moves = [FAR, 5, 6].map((target) => ending(axis.move(target, { whenBusy: 'queue' })));
    await clock.advance(300);
    const stop = axis.stop();
    assert.equal(axis.state, 'stopping');
    assert.deepEqual([await run(stop), false], [module.state().position, module.state().moving]);
    assert.deepEqual(await Promise.all(moves), ['stopped', 'stopped', 'stopped']);
    assert.equal(matching(/^MVP/).length, 1);
  });

  it('wins at whatever moment of a move it comes, also against a resend', async () => {
    for (let afterMs = 0; afterMs < 115; afterMs += afterMs < 8 ? 0.5 : 3) {
      const { axis, run, clock, module, line, forget, matching } = await readyRig();
      line.inject('loseReply', { on: /^MVP/ });
      const move = ending(axis.move(FAR, { velocity: 900 }));
      await clock.advance(afterMs);
      forget();
      await run(axis.stop());
      await clock.advance(500);
      assert.deepEqual(
        [await move, matching(/^MVP/), module.state().moving],
        ['stopped', [], false],
      );
    }
  });

  it('cancels a move that waits for the link to open', async () => {
    const { bus, run, matching } = bareRig();
    const axis = bus.axis();
    const move = ending(axis.move(FAR));
    await run(axis.stop());
    assert.deepEqual([await move, matching(/^MVP/)], ['stopped', []]);
  });

  it('cancels a move whose values were still being worked out', async () => {
    const { axis, run } = await readyRig();
    const ticket = takeTicket();
    await run(axis.stop());
    assert.equal(await run(ending(axis.move(5, { ticket }))), 'stopped');
  });

  it('lets a later move start from standstill', async () => {
    const { axis, run, module, line } = await readyRig();
    await run(axis.rotate(1000, { wait: true }));
    const speeds = [];
    line.sent.on((it) => it.command.opcode === Op.MVP && speeds.push(module.state().velocity));
    const endings = await run(Promise.all([axis.stop(), axis.move(5)].map(ending)));
    assert.deepEqual([endings, speeds], [['answered', 'done'], [0]]);
  });

  it('need not wait for standstill', async () => {
    const { axis, run, module } = await readyRig();
    await run(axis.rotate(1000, { wait: true }));
    await run(axis.stop({ wait: false }));
    assert.equal(module.state().moving, true);
  });

  it('is what a raw MST is', async () => {
    const { axis, run, clock } = await readyRig();
    const moves = [FAR, 5].map((target) => ending(axis.move(target, { whenBusy: 'queue' })));
    await clock.advance(100);
    await run(sendCommand(axis, command(Op.MST)));
    assert.deepEqual(await Promise.all(moves), ['stopped', 'stopped']);
  });

  it('stops a motor whose acceleration was set to 0', async () => {
    const { axis, run, intrude, module } = await readyRig();
    await run(axis.rotate(1000, { wait: true }));
    intrude(Op.SAP, 5, 0, 0);
    await run(axis.stop());
    assert.equal(module.state().moving, false);
  });

  it('ends a search that something else has started', async () => {
    const { axis, run, intrude, clock, module } = await readyRig();
    module.control({ homeSwitch: false });
    intrude(Op.RFS, 0);
    await clock.advance(200);
    await run(axis.stop());
    assert.deepEqual([module.state().searching, module.state().moving], [false, false]);
  });

  it('says so when a program keeps the motor going, and can stop that too', async () => {
    const { axis, run, clock, module, fails } = await readyRig({ acceleration: 50 });
    await run(downloadProgram(axis, RESTLESS, { run: true }));
    await clock.advance(1000);
    await fails(axis.stop(), 'TMCL_MOTION_TIMEOUT', /stored program/);
    await run(stopAxes(axis, [], { stopProgram: true }));
    assert.deepEqual([module.state().program.mode, module.state().moving], ['stopped', false]);
  });

  it('of a whole bus reaches every motor, though one module is dead', async () => {
    const { axes, modules, run, fails } = await readyRig({}, { addresses: [1, 3, 4] });
    await run(Promise.all(axes.map((axis) => axis.rotate(500))));
    modules[0].control({ power: false });
    await fails(stopAxes(axes[1], axes), 'TMCL_TIMEOUT', /Module 1 /);
    assert.ok(modules.every((module) => !module.state().moving));
  });

  it('is sent again after an outage that began before the motor was seen at rest', async () => {
    const { axis, run, clock, module, line } = await readyRig({}, { framing: 'ascii' });
    await run(axis.rotate(1000, { wait: true }));
    // In ASCII mode, the late reply to a poll passes for the confirmation of the lost stop.
    line.inject('delayReply', { on: /^GAP/, ms: 160 });
    line.inject('loseRequest', { on: /^MST/ });
    await clock.advanceUntil(() => line.faultsFired > 0, 100);
    const { delivered } = axis.motor.stop();
    await run(delivered);
    assert.equal(module.state().velocity, 1000);
    line.unplug();
    line.plugIn();
    await clock.advance(1000);
    assert.equal(module.state().moving, false);
  });
});

describe('closing', () => {
  it('stops the motion of an owner that has gone, and puts its settings back', async () => {
    const { axis, clock, module, parameter } = await readyRig();
    const owner = new Lifetime();
    const move = ending(axis.move(FAR, { owner, velocity: 300 }));
    await clock.advance(100);
    owner.end();
    await clock.advance(200);
    assert.deepEqual(
      [await move, module.state().moving, parameter(4)],
      ['TMCL_CANCELLED', false, 1000],
    );
  });

  for (const stopOnClose of [true, false]) {
    it(`${stopOnClose ? 'stops' : 'without stopOnClose leaves'} a rotation, and leaves no timer`, async () => {
      const { axis, bus, run, clock, module } = await readyRig({ stopOnClose });
      await run(axis.rotate(500));
      await run(bus.close());
      await clock.advance(200);
      assert.deepEqual([module.state().moving, clock.timers.length], [!stopOnClose, 0]);
    });
  }

  it('leaves motion alone that was not ours', async () => {
    const { bus, run, intrude, matching } = await readyRig();
    intrude(Op.ROR, 0, 0, 500);
    await run(bus.close());
    assert.deepEqual(matching(/^MST/), []);
  });

  it('tells when the motor could not be stopped, and does not take long', async () => {
    const { axis, bus, run, line } = await readyRig();
    const told = [];
    axis.motor.stopFailed.on(({ message }) => told.push(message));
    await run(axis.rotate(500));
    line.inject('loseRequest', { times: Infinity });
    await run(bus.close(), 3000);
    assert.match(told.join(), /may still be moving/);
  });
});
