import assert from 'node:assert/strict';
import { Lifetime } from '../../src/lib/async/lifetime';
import { control } from '../../src/lib/axis/control';
import { sendCommand } from '../../src/lib/axis/send-command';
import { parseCommand } from '../../src/lib/language/parse-command';
import { endOwedPulses } from '../../src/lib/sequence/pulse';
import { runSequence } from '../../src/lib/sequence/sequence';
import { carriage, settled } from '../shaft/support';
import { LAYOUTS, table } from './support';

const MVP = 4;

/** What a run may be waiting for, each at its first point. */
const WAITS = {
  'its axes': [{}, (rig) => rig.mm()[0] > 0.5],
  'its rest': [{ settleMs: 2000 }, (rig) => rig.axes[0].lastPosition === 60],
  'its pulse': [{ pulseMs: 2000 }, (rig) => rig.output()],
  'an answer': [
    { onPoint: () => new Promise(() => {}) },
    (rig) => rig.sent.at(-1) === 'SIO 0, 2, 0',
  ],
};

/** What befalls Y, which stays at the first point, and how the run ends. */
const ENDS = {
  'a stop': [({ axis }) => axis.stop(), 'stopped'],
  'a raw MST': [
    ({ axis }) => sendCommand(axis, parseCommand(`MST ${axis.config.motor}`)),
    'stopped',
  ],
  'a disable': [({ axis }) => control(axis, 'disable'), 'stopped'],
  'another motion': [({ axis }) => axis.move(0, { whenBusy: 'queue' }), 'replaced'],
  'the end of its owner': [(_, owner) => owner.end(), 'TMCL_CANCELLED'],
  'a closed axis': [({ axis }) => axis.close(), 'TMCL_CANCELLED'],
  'a restart': [({ module }) => module.control({ power: 'cycle' }), /RESTARTED|TIMEOUT/],
  'an outage': [({ module }) => module.control({ power: false }), 'TMCL_TIMEOUT'],
  'a lost supply': [({ module }) => module.control({ supply: 0 }), 'TMCL_NO_SUPPLY'],
  "a stranger's move": [
    ({ module, axis }) =>
      module.execute({ opcode: MVP, type: 0, motor: axis.config.motor, value: 9 }),
    'replaced',
  ],
};

describe('a sequence ends', () => {
  let turn = 0;
  for (const [end, [befall, expected]] of Object.entries(ENDS)) {
    it(`with ${end}, whatever it waits for`, async () => {
      for (const [wait, [options, isWaiting]] of Object.entries(WAITS)) {
        const layout = end === 'a lost supply' ? 'one line' : LAYOUTS[turn++ % LAYOUTS.length];
        const rig = await table(layout, [{ stopOnClose: false }, { stopOnClose: false }]);
        const owner = new Lifetime();
        const run = rig.start([{ X: 60 }, [0, 5]], { pulsePort: 'OUT0', owner, ...options });
        await rig.wait(wait === 'its axes' ? 0 : 1500);
        await rig.until(() => isWaiting(rig));
        rig.sent.length = 0;
        void settled(Promise.resolve(befall(rig.stations[1], owner)));
        const { reason, code, message } = await rig.run(run);
        const about = `${wait}, ${layout}: ${message}`;
        assert.match(reason ?? code, new RegExp(expected), about);
        await rig.wait(500);
        const starts = rig.sent.filter((text) => /^(MVP ABS, \d, [1-9]|SIO 0, 2, 1)/.test(text));
        assert.deepEqual([starts, rig.moving(), rig.output()], [[], [false, false], false], about);
        assert.equal(rig.mm()[0] < 60, wait === 'its axes' || rig.mm()[0] === 0, about);
      }
    });
  }

  it('without a start after a stop, wherever in its preparation that falls', async () => {
    for (let delayMs = 0; delayMs < 45; delayMs += 3) {
      const rig = await table(LAYOUTS[(delayMs / 3) % 3]);
      const run = rig.start([[2, 0.1]], { together: true });
      await rig.wait(delayMs);
      rig.sent.length = 0;
      await rig.run(rig.axes[1].stop());
      assert.equal((await rig.run(run)).reason, 'stopped');
      await rig.wait(200);
      assert.ok(!rig.sent.some((text) => text.startsWith('MVP')), `${delayMs} ms`);
      assert.deepEqual(rig.moving(), [false, false]);
    }
  });

  it('with a stall of one axis, and stops the other', async () => {
    const settings = [{ parameter: 'stopOnStallVelocity', value: 400 }];
    const rig = await table('separate buses', [{ settings }, {}]);
    const run = rig.start([[40, 40]]);
    await rig.wait(300);
    rig.stations[0].module.control({ blocked: true });
    assert.equal((await rig.run(run)).code, 'TMCL_STALLED');
    await rig.wait(300);
    assert.ok(!rig.moving()[1] && rig.mm()[1] < 20);
  });

  it('and lets the motions go on that have taken its axes', async () => {
    const rig = await table();
    const run = rig.start([[40, 40]]);
    await rig.wait(100);
    await rig.run(Promise.all(rig.axes.map((axis) => axis.move(1))));
    assert.deepEqual([(await run).reason, rig.mm()], ['replaced', [1, 1]]);
  });

  it('and leaves no axis paused', async () => {
    const rig = await table();
    const run = rig.start([[40, 40]]);
    await rig.wait(100);
    await rig.run(control(rig.axes[0], 'pause'));
    await rig.run(Promise.all([rig.axes[1].stop(), run]));
    assert.equal((await rig.run(rig.start([[1, 1]]))).outcome, 'done');
  });

  for (const deploys of [false, true]) {
    it(`in mid-pulse, and owes the output's end over an outage${deploys ? ' and a deploy' : ''}`, async () => {
      const machine = await carriage();
      const isOn = () => machine.state().outputs[0];
      const run = settled(runSequence([machine.axis], [0], { pulsePort: 'OUT0', pulseMs: 500 }));
      await machine.until(isOn);
      machine.wire.unplug();
      assert.equal((await machine.run(run)).code, 'TMCL_NOT_CONNECTED');
      assert.match(machine.warnings[0], /pulse output may still be on/);
      if (deploys) {
        await machine.deploy();
        endOwedPulses(machine.axis.module);
      }
      assert.equal(isOn(), true);
      machine.wire.plugged = true;
      await machine.until(() => !isOn());

      await machine.run(sendCommand(machine.axis, parseCommand('SIO 0, 2, 1')));
      endOwedPulses(machine.axis.module);
      await machine.wait(50);
      assert.equal(isOn(), true, 'It is owed no more');
    });
  }
});
