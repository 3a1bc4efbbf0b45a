import assert from 'node:assert/strict';
import { Bus } from '../../src/lib/bus';
import { sendCommand } from '../../src/lib/axis/send-command';
import { command } from '../../src/lib/protocol/command';
import { SimulatedLine } from '../../src/lib/simulator/line/line';
import { CanLink } from '../../src/lib/transport/can/can-link';
import { byteLink } from '../../src/lib/transport/create-link';
import { testClock } from '../support/clock';
import { machine } from '../support/machine';
import { scriptedChannel } from '../transport/support/scripted-channel';
import { serialAdapter } from './support/adapters';

const [SGP, GGP] = [9, 10];
const [FACTORY_RESET, POSITION_EVENT] = [137, 138];

describe('a line of modules', () => {
  let clock, line;

  beforeEach(() => {
    clock = testClock();
    line = new SimulatedLine({ clock, baudRate: 115_200 });
  });

  function serialBus(adapterOptions, channelOptions = {}) {
    const channel = Object.assign(scriptedChannel(115_200), channelOptions);
    const adapter = serialAdapter(adapterOptions)(line, (bytes) =>
      clock.after(0, () => channel.receive(bytes)),
    );
    channel.onWrite = adapter.hear;
    return { channel, adapter, bus: new Bus({ clock, link: byteLink(channel, clock) }) };
  }

  for (const echo of [false, true]) {
    it(`moves 32 at once on RS485${echo ? ', through an adapter that echoes' : ''}`, async () => {
      const { bus } = serialBus({ echo });
      const addresses = [1, ...Array.from({ length: 31 }, (_, index) => index + 3)];
      const modules = addresses.map((address) => line.add(address));
      const targets = addresses.map((address) => (-1) ** address * (100_000 + address));
      const moves = addresses.map((address, index) => bus.axis({ address }).move(targets[index]));
      await clock.advance(2500);
      assert.equal(modules.filter((module) => module.state().moving).length, 32);

      const results = await clock.run(Promise.all(moves));
      assert.deepEqual(
        results,
        targets.map((value) => ({ outcome: 'done', value })),
      );
      assert.deepEqual(
        modules.map((module) => module.state().position),
        targets,
      );
      assert.equal(bus.arbiter.counters.timeouts, 0);
    });
  }

  it('names the address of a module on USB that is asked under another, and does not move it', async () => {
    const module = line.add(7, { usb: true });
    const axis = serialBus().bus.axis({ address: 1 });
    await assert.rejects(clock.run(axis.move(1000)), {
      code: 'TMCL_INVALID_CONFIG',
      message: /answers as address 7/,
    });
    await clock.advance(1000);
    assert.equal(module.state().position, 0);
  });

  it('makes a connection anew that has died without a word', async () => {
    line.add(1);
    const { bus, channel, adapter } = serialBus({}, { diesSilently: true });
    const axis = bus.axis();
    await clock.run(axis.move(100));
    const { open } = channel;
    channel.onWrite = () => {};
    channel.open = (listener) => {
      channel.onWrite = adapter.hear;
      return open.call(channel, listener);
    };
    await assert.rejects(clock.run(axis.position()), { code: 'TMCL_TIMEOUT' });
    await clock.advance(10_000);
    assert.equal(await clock.run(axis.position()), 100);
  });

  for (const [replyIds, together] of [
    [[2, 2, 2], 1],
    [[0x101, 0x103, 0x104], 3],
  ]) {
    it(`has ${together} on the CAN bus at a time with the reply ids ${replyIds}`, async () => {
      const { arbiter } = new Bus({ clock, link: new CanLink(line.canChannel()) });
      let [open, most] = [0, 0];
      arbiter.traffic.on(
        ({ kind }) => (most = Math.max(most, (open += kind === 'request' ? 1 : -1))),
      );
      const reads = [1, 3, 4].map(async (address, index) => {
        const target = { address, replyId: replyIds[index] };
        line.add(address, target).execute(command(SGP, 0, 2, 10 * address));
        return (await arbiter.request(target, command(GGP, 0, 2))).value;
      });
      assert.deepEqual(await clock.run(Promise.all(reads)), [10, 30, 40]);
      assert.equal(most, together);
    });
  }
});

describe('control commands', () => {
  it('reset a module to its factory settings only if that is allowed', async () => {
    const { axis, module, run } = machine();
    module.execute(command(SGP, 75, 0, 3));
    const reset = (options) => run(sendCommand(axis, command(FACTORY_RESET, 0, 0, 1234), options));
    await assert.rejects(reset(), { message: /allowHazardous/ });
    assert.equal(module.setting(75), 3);
    assert.equal((await reset({ allowHazardous: true })).status, undefined);
    assert.equal(module.setting(75), 0);
    assert.equal((await run(axis.move(500))).outcome, 'done');
  });

  it('may have a module announce its arrivals, which answer no request', async () => {
    const { axis, bus, run } = machine();
    let announced = 0;
    bus.arbiter.arrivalAnnounced.on(() => announced++);
    await run(sendCommand(axis, command(POSITION_EVENT, 1, 0, 1)));
    await run(sendCommand(axis, command(SGP, 0, 2, 77)));
    for (let target = 1; target <= 5; target++) {
      await run(axis.move(100 * target, { wait: false }));
      while (announced < target) assert.equal(await run(axis.module.read(command(GGP, 0, 2))), 77);
    }
    assert.deepEqual([await run(axis.position()), bus.arbiter.counters.timeouts], [500, 0]);
  });

  it('let an announced arrival wake a waiting move', async () => {
    const timeOfMove = async (announces) => {
      const { axis, clock, module, run } = machine({}, { bus: { pollIntervalMs: 5000 } });
      await run(sendCommand(axis, command(POSITION_EVENT, 1, 0, Number(announces))));
      const move = axis.move(200_000, { timeoutMs: 60_000 });
      await clock.advance(200);
      // Faster than the host expects, so the ramp does not tell it when to look.
      module.execute(command(5, 4, 0, 2047));
      assert.equal((await run(move)).outcome, 'done');
      return clock.nowMs();
    };
    const [woken, unwoken] = [await timeOfMove(true), await timeOfMove(false)];
    assert.ok(woken < unwoken - 1000, `${woken} ms against ${unwoken} ms`);
  });
});
