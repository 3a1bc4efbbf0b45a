import assert from 'node:assert/strict';
import { Bus } from '../../../src/lib/bus';
import { SimulatedLine } from '../../../src/lib/simulator/line/line';
import { CanLink } from '../../../src/lib/transport/can/can-link';
import { testClock } from '../../support/clock';
import { scriptedChannel } from '../support/scripted-channel';

const [MST, MVP] = [3, 4];

describe('a CAN controller that keeps unacknowledged frames until a module returns', () => {
  it('is given one move at most, and a stop behind it', async () => {
    const clock = testClock();
    const line = new SimulatedLine({ clock });
    const [module, wire, controller] = [line.add(1), line.canChannel(), scriptedChannel()];
    await wire.open({ onData: (frame) => controller.receive(frame), onLost() {} });
    const kept = [];
    controller.onWrite = (frame) => {
      if (kept.length > 0 || frame.data[0] === MVP) kept.push(frame);
      else wire.write(frame);
    };
    const axis = new Bus({ clock, link: new CanLink(controller) }).axis();

    for (const target of [1e6, 2e6, 3e6]) {
      await assert.rejects(clock.run(axis.move(target)), { code: 'TMCL_TIMEOUT' });
      await clock.advance(5000);
    }
    const opcodes = kept.map(({ data }) => data[0]);
    assert.equal(opcodes.lastIndexOf(MVP), 0);
    // Linux queues ten frames for a CAN interface.
    assert.ok(opcodes.slice(0, 10).includes(MST), `kept ${opcodes}`);

    controller.onWrite = (frame) => wire.write(frame);
    kept.slice(0, 10).forEach(controller.onWrite);
    await clock.advance(5000);
    assert.deepEqual([module.state().moving, module.state().position], [false, 0]);
  });
});
