import assert from 'node:assert/strict';
import { sendCommand } from '../../src/lib/axis/send-command';
import { command } from '../../src/lib/protocol/command';
import { Bus } from '../../src/lib/bus';
import { SimulatedLine } from '../../src/lib/simulator/line/line';
import { byteLink } from '../../src/lib/transport/create-link';
import { testClock } from '../support/clock';
import { machine } from '../support/machine';
import { scriptedChannel } from '../transport/support/scripted-channel';
import { serialAdapter } from './support/adapters';

const [SAP, GAP] = [5, 6];

describe('other models, found by themselves', () => {
  it('move all six motors of a TMCM-6110 at once, and have no seventh', async () => {
    const { axis, bus, module, run } = machine({ unit: 'rev' }, { line: { model: 'TMCM-6110' } });
    const motors = [0, 1, 2, 3, 4, 5];
    await run(Promise.all(motors.map((motor) => bus.axis({ motor, unit: 'rev' }).move(motor / 8))));
    assert.equal(axis.module.model.name, 'TMCM-6110');
    assert.deepEqual(
      motors.map((motor) => module.state(motor).position),
      [0, 6400, 12_800, 19_200, 25_600, 32_000],
    );
    await assert.rejects(run(bus.axis({ motor: 6 }).move(1)), { code: 'TMCL_INVALID_CONFIG' });
  });

  it('give a TMCM-1260 its speeds in microsteps a second', async () => {
    const options = { unit: 'rev', velocity: 2, acceleration: 10, runCurrent: 3 };
    const { axis, module, run } = machine(options, { line: { model: 'TMCM-1260' } });
    assert.deepEqual(await run(axis.move(1.5)), { outcome: 'done', value: 1.5 });
    const read = (parameter) => run(axis.module.read(command(GAP, parameter)));
    assert.deepEqual(
      [module.state().position, await read(4), await read(5)],
      [76_800, 102_400, 512_000],
    );
    // Half of 6 A is 16 of the driver's 32 steps, which the top five bits select.
    assert.equal((await read(6)) >> 3, 15);
  });

  it('take no amperes where the full scale is unknown', async () => {
    const { axis, run } = machine({ runCurrent: 0.5 }, { line: { model: 'TMCM-6110' } });
    await assert.rejects(run(axis.move(1)), { code: 'TMCL_UNSUPPORTED', message: /TMCM-6110/ });
  });
});

describe('a model that no table describes', () => {
  let clock, module, bus;

  beforeEach(() => {
    clock = testClock();
    const line = new SimulatedLine({ clock });
    module = line.add(1);
    const channel = scriptedChannel(115_200);
    const asTmcm9999 = Buffer.from('02016488270F010026', 'hex');
    channel.onWrite = serialAdapter()(line, (bytes) =>
      channel.receive(bytes[3] === 136 ? asTmcm9999 : bytes),
    ).hear;
    bus = new Bus({ clock, link: byteLink(channel, clock) });
  });

  it('takes raw commands, and moves in microsteps', async () => {
    const axis = bus.axis();
    await clock.run(sendCommand(axis, command(SAP, 4, 0, 1500)));
    assert.deepEqual(await clock.run(axis.move(-3000)), { outcome: 'done', value: -3000 });
    assert.deepEqual([axis.module.model.name, module.state().position], ['TMCM-9999', -3000]);
  });

  for (const options of [{ velocity: 1000 }, { runCurrent: 1 }]) {
    it(`refuses to convert ${Object.keys(options)}`, async () => {
      await assert.rejects(clock.run(bus.axis(options).move(100)), {
        code: 'TMCL_UNSUPPORTED',
        message: /TMCM-9999/,
      });
      assert.equal(module.state().targetPosition, 0);
    });
  }
});
