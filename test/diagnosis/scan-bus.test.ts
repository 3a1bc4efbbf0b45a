import assert from 'node:assert/strict';
import { Arbiter } from '../../src/lib/arbiter/arbiter';
import { scanBus } from '../../src/lib/diagnosis/scan-bus';
import { Lifetime } from '../../src/lib/async/lifetime';
import { command } from '../../src/lib/protocol/command';
import { SimulatedLine } from '../../src/lib/simulator/line/line';
import { CanLink } from '../../src/lib/transport/can/can-link';
import { byteLink, createLink } from '../../src/lib/transport/create-link';
import { testClock } from '../support/clock';

const TMCM_1140 = { replyId: 2, model: 'TMCM-1140', firmware: 'V1.46' };

describe('scanBus', () => {
  let clock, line, arbiter;
  const scan = (options) => clock.run(scanBus(arbiter, options));
  const addressesIn = ({ modules }) => modules.map(({ address }) => address);

  beforeEach(() => {
    clock = testClock();
    line = new SimulatedLine({ clock, baudRate: 9600 });
    arbiter = new Arbiter({ clock, link: byteLink(line.channel(), clock) });
  });

  it('finds modules with model and firmware, by asking for the version alone', async () => {
    const opcodes = new Set();
    line.add(1).executed.on(({ command: { opcode } }) => opcodes.add(opcode));
    line.add(32, { model: 'TMCM-6110', firmware: '1.19' });
    assert.deepEqual(await scan(), {
      modules: [
        { address: 1, ...TMCM_1140 },
        { address: 32, replyId: 2, model: 'TMCM-6110', firmware: 'V1.19' },
      ],
      ignoresAddress: false,
      warnings: [],
    });
    assert.deepEqual([...opcodes], [136]);
    assert.ok(clock.nowMs() < 3500, `took ${clock.nowMs()} ms`);
  });

  for (const address of [1, 7, 200]) {
    it(`recognises module ${address} on USB, which answers under any address`, async () => {
      line.add(address, { usb: true });
      const { modules, ignoresAddress } = await scan();
      assert.deepEqual([modules, ignoresAddress], [[{ address, ...TMCM_1140 }], true]);
    });
  }

  for (const secondary of [1, 10]) {
    it(`does not take the secondary address ${secondary} for a sign of USB`, async () => {
      for (const address of [3, 20]) line.add(address);
      const module = line.add(4);
      module.execute(command(9, 87, 0, secondary));
      // An address takes effect with a restart.
      module.execute(command(255, 0, 0, 1234));
      await clock.advance(2000);
      const found = await scan();
      assert.deepEqual([addressesIn(found), found.ignoresAddress], [[3, 4, 20], false]);
      assert.match(found.warnings.join(), new RegExp(`^Module 4 also answers under ${secondary},`));
    });
  }

  it('does not take a slow module for one on USB', async () => {
    const module = line.add(1);
    module.execute(command(9, 75, 0, 120));
    assert.equal((await scan()).ignoresAddress, false);
  });

  it("warns of a module at the host's address", async () => {
    line.add(2);
    assert.match((await scan({ addresses: [1, 2] })).warnings[0], /^Module 2 has the address/);
  });

  it('learns the reply ids on CAN', async () => {
    arbiter = new Arbiter({ clock, link: new CanLink(line.canChannel()) });
    line.add(1);
    line.add(0x301, { replyId: 0x381 });
    assert.deepEqual((await scan({ addresses: [1, 3, 0x301] })).modules, [
      { address: 1, ...TMCM_1140 },
      { address: 0x301, ...TMCM_1140, replyId: 0x381 },
    ]);
  });

  it('finds modules in ASCII mode, where they cannot tell their model', async () => {
    arbiter = new Arbiter({ clock, link: byteLink(line.channel(), clock, 'ascii') });
    line.add(3);
    line.add(26, { ascii: true });
    assert.deepEqual((await scan()).modules, [
      { address: 3, replyId: 2 },
      { address: 26, replyId: 2 },
    ]);
  });

  it('finds a module that was absent from many scans before', async () => {
    for (let count = 0; count < 5; count++) await scan({ addresses: [4] });
    line.add(4);
    assert.deepEqual(addressesIn(await scan({ addresses: [4] })), [4]);
  });

  it('leaves a busy bus most of its rate, and fails none of its requests', async () => {
    line.add(1);
    line.add(5);
    let [reads, scanning] = [0, true];
    const traffic = (async () => {
      for (; scanning; reads++) await arbiter.request({ address: 1, replyId: 2 }, command(6, 1));
    })();
    const found = await scan();
    scanning = false;
    await clock.run(traffic);
    assert.deepEqual([addressesIn(found), found.ignoresAddress], [[1, 5], false]);
    // An exchange takes 19 ms on this clock.
    assert.ok((19 * reads) / clock.nowMs() > 0.75, `${reads} reads in ${clock.nowMs()} ms`);
  });

  it('sends nothing more once it is cancelled', async () => {
    const owner = new Lifetime();
    clock.after(250, () => owner.end());
    await assert.rejects(scan({ owner }), { code: 'TMCL_CANCELLED' });
    await clock.advance(10_000);
    assert.deepEqual([arbiter.counters.frames, clock.pendingTimers()], [3, 0]);
  });

  it('refuses impossible addresses before it sends anything', async () => {
    await assert.rejects(scan({ addresses: [1, 256] }), { code: 'TMCL_INVALID_CONFIG' });
    await assert.rejects(scan({ addresses: [1, 1.5] }), { code: 'TMCL_INVALID_INPUT' });
    await assert.rejects(scan({ addresses: Array(2049).fill(1) }), { code: 'TMCL_INVALID_INPUT' });
    assert.equal(arbiter.counters.frames, 0);
  });

  it('reports a link that does not open, and not an empty bus', async () => {
    arbiter = new Arbiter({
      clock,
      link: createLink({ transport: 'serial', path: __dirname }, clock),
    });
    await assert.rejects(scanBus(arbiter), { code: 'TMCL_NOT_CONNECTED', message: /a folder/ });
  });
});
