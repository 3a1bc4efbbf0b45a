import assert from 'node:assert/strict';
import { parseCommand } from '../../src/lib/language/parse-command';
import { onStall } from '../../src/lib/axis/events';
import { sendCommand } from '../../src/lib/axis/send-command';
import { downloadProgram } from '../../src/lib/program/download';
import { machine } from '../support/machine';
import { assertNear, MM } from '../support/workshop';

const FAST = { ...MM, maxVelocity: 60, velocity: 40, acceleration: 400 };
const LIMITS = { minPosition: -1000, maxPosition: 1000 };

/** On a slow line, where the frames of two requests have time to mingle. */
async function slide(axisOptions = {}, line = {}) {
  const rig = machine({ ...FAST, ...axisOptions }, { line: { baudRate: 9600, ...line } });
  await rig.run(rig.axis.ready());
  return { ...rig, mm: () => 8 * rig.module.state().turns };
}

const ending = (motion) =>
  motion.then(
    ({ outcome, reason }) => reason ?? outcome,
    ({ code }) => code,
  );

describe('a motion that takes over from another', () => {
  for (const [what, options, program] of [
    ['soft limits', LIMITS, undefined],
    ['a stored program', {}, 'Idle: WAIT TICKS, 0, 10\nJA Idle'],
  ]) {
    it(`keeps up with 50 requests a second, with ${what}`, async () => {
      const { axis, run, clock, module } = await slide(options);
      if (program) await run(downloadProgram(axis, program, { run: true }));
      for (const velocity of [20, -5, 10]) {
        for (let request = 0; request < 50; request++) {
          void axis.rotate(velocity);
          await clock.advance(20);
        }
        assertNear(axis.scale.toVelocity(module.state().velocity), velocity, 0.1);
      }
    });
  }

  it('goes its distance, wherever in the setting of the position it comes', async () => {
    for (let delayMs = 0; delayMs < 400; delayMs += 10) {
      const { axis, run, clock, mm } = await slide();
      await run(axis.move(80));
      void axis.reference({ method: 'set' });
      await clock.advance(delayMs);
      await run(axis.move(1, { mode: 'relative' }));
      assertNear(mm(), 81, 0.001);
    }
  });

  for (const [what, request] of [
    ['a rotation at 0', (axis) => axis.rotate(0)],
    ['a move back', (axis) => axis.move(10)],
    ['a move to the limit', (axis) => axis.move(50)],
  ]) {
    it(`stays within the soft limit though its ramp is gentler, as ${what}`, async () => {
      const { axis, run, clock, mm } = await slide({ acceleration: 40, maxPosition: 50 });
      await run(axis.rotate(40, { acceleration: 400 }));
      while (mm() < 40) await clock.advance(5);
      const ended = ending(request(axis));
      for (let step = 0; step < 400; step++) {
        await clock.advance(10);
        assert.ok(mm() <= 50.01, `${mm()} mm`);
      }
      assert.match(await ended, /done|started/);
    });
  }

  it('does not stop for a gentler ramp where there is room', async () => {
    const { axis, run, sent } = await slide({ acceleration: 40, ...LIMITS });
    await run(axis.rotate(40, { acceleration: 400, wait: true }));
    await run(axis.move(100));
    assert.ok(!sent.includes('MST 0'));
  });

  for (const firmware of ['latest', '1.19']) {
    it(`does not wipe out a stall that came just before it, on firmware ${firmware}`, async () => {
      const settings = [{ parameter: 'stopOnStallVelocity', value: 300 }];
      for (let delayMs = 0; delayMs <= 200; delayMs += 20) {
        const { axis, run, clock, module } = await slide({ velocity: 20, settings }, { firmware });
        await run(axis.reference({ method: 'set' }));
        const stalls = [];
        onStall(axis, ({ reason }) => stalls.push(reason));
        const first = ending(axis.move(100));
        await clock.advance(1000);
        module.control({ blocked: true });
        await clock.advance(20);
        module.control({ blocked: false });
        await clock.advance(delayMs);
        const ends = await run(Promise.all([first, ending(axis.move(50))]));
        await clock.advance(500);
        assert.ok(ends.includes('TMCL_STALLED'), `${ends} after ${delayMs} ms`);
        assert.deepEqual([stalls, axis.isReferenced], [['stall'], false]);
      }
    });
  }

  it('leaves the ramp divisor alone while the motor turns, also as a raw command', async () => {
    const { axis, run, sent } = await slide({ acceleration: 40 });
    await run(axis.rotate(30, { acceleration: 4000, wait: true }));
    assert.ok(sent.splice(0).some((it) => it.startsWith('SAP 153')));
    await run(sendCommand(axis, parseCommand('ROR 0, 1000')));
    assert.ok(!sent.some((it) => it.startsWith('SAP 153')));
  });

  it('fails if the motor stalls while it brakes on the old ramp', async () => {
    const settings = [{ parameter: 'stopOnStallVelocity', value: 100 }];
    const rig = await slide({ acceleration: 40, maxPosition: 50, settings });
    await rig.run(rig.axis.rotate(40, { acceleration: 200 }));
    while (rig.mm() < 30) await rig.clock.advance(5);
    const back = ending(rig.axis.move(10));
    while (!rig.sent.includes('MST 0')) await rig.clock.advance(5);
    await rig.clock.advance(15);
    rig.module.control({ blocked: true });
    await rig.clock.advance(30);
    rig.module.control({ blocked: false });
    assert.equal(await rig.run(back), 'TMCL_STALLED');
  });

  it('adds to the moves that came with it during a reference', async () => {
    const { axis, run, clock, mm } = await slide();
    void axis.reference({ method: 'set' });
    await clock.advance(30);
    const byOne = () => axis.move(1, { mode: 'relative' });
    await run(Promise.all([axis.move(50), byOne(), byOne()]));
    assertNear(mm(), 52, 0.001);
  });

  it('keeps its ramp while a second axis on its motor is set up', async () => {
    const { axis, bus, run, clock, module } = await slide();
    void axis.move(100, { velocity: 10 });
    await clock.advance(1000);
    await run(bus.axis(FAST).ready());
    await clock.advance(500);
    assertNear(axis.scale.toVelocity(module.state().velocity), 10, 0.1);
  });
});
