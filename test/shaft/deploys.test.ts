import assert from 'node:assert/strict';
import { runProgram } from '../../src/lib/program/control';
import { downloadProgram } from '../../src/lib/program/download';
import { assertNear, carriage, settled } from './support';

describe('a stop that could not be delivered', () => {
  const deploys = {
    'a deploy': (m) => m.deploy(),
    'a deploy of the axis alone': (m) => m.deployAxis(),
    'two deploys': (m) => m.deploy().then(() => m.deploy()),
  };
  for (const [deploy, act] of Object.entries(deploys)) {
    for (const [whose, stopOnClose] of [
      ["a stop node's", false],
      ["the closing flows'", true],
    ]) {
      it(`goes out after ${deploy}, if it was ${whose}`, async () => {
        const m = await carriage({ stopOnClose });
        await m.run(m.axis.rotate(5, { wait: true }));
        m.wire.unplug();
        if (!stopOnClose) await m.fails(m.axis.stop(), 'TMCL_NOT_CONNECTED');
        await act(m);
        assertNear(m.mmPerSecond(), 5, 0.01);
        m.wire.plugged = true;
        await m.wait(10_000);
        assert.equal(m.state().moving, false);
      });
    }
  }

  it('goes out once, and not again after the next deploy', async () => {
    const m = await carriage({ stopOnClose: false });
    await m.run(m.axis.rotate(5));
    m.wire.unplug();
    await m.fails(m.axis.stop(), 'TMCL_NOT_CONNECTED');
    m.wire.plugged = true;
    await m.deploy();
    await m.run(m.axis.rotate(3, { wait: true }));
    await m.deploy();
    await m.wait(1000);
    assertNear(m.mmPerSecond(), 3, 0.01);
  });
});

describe('a download that a stop has cut short', () => {
  const program = (variable, last) =>
    [...Array.from({ length: 10 }, (_, value) => `SGP ${variable}, 2, ${value}`), last].join('\n');
  const [OLD, NEW] = [program(0, 'ROR 0, 500'), program(1, 'STOP')];
  const STORED = 101;

  async function cutShort() {
    const m = await carriage();
    await m.run(downloadProgram(m.axis, OLD));
    let stored = 0;
    m.module.executed.on(({ status }) => {
      if (status === STORED && ++stored === 4) m.clock.after(0, () => void settled(m.axis.stop()));
    });
    await m.fails(downloadProgram(m.axis, NEW), 'TMCL_CANCELLED');
    await m.wait(500);
    return m;
  }

  for (const deploy of ['deploy', 'deployAxis']) {
    it(`does not run after ${deploy}, until it is downloaded again`, async () => {
      const m = await cutShort();
      await m[deploy]();
      await m.fails(runProgram(m.axis), 'TMCL_VERIFY');
      await m.run(downloadProgram(m.axis, NEW));
      await m[deploy]();
      await m.run(runProgram(m.axis));
      await m.wait(500);
      assert.equal(m.mm(), 0);
    });
  }

  it('moves nothing even when Node-RED has forgotten it', async () => {
    const m = await cutShort();
    await m.restartNodeRed();
    await m.run(settled(runProgram(m.axis)));
    await m.wait(500);
    assert.equal(m.mm(), 0);
  });
});

describe('"referenced"', () => {
  async function homed() {
    const m = await carriage({ requireReference: true });
    await m.setReference();
    await m.moveTo(1);
    return m;
  }

  for (const deploy of ['deploy', 'deployAxis']) {
    it(`outlives ${deploy}`, async () => {
      const m = await homed();
      await m[deploy]({ velocity: 3 });
      await m.moveTo(2);
      assert.deepEqual([m.mm(), m.axis.isReferenced], [2, true]);
    });
  }

  const ends = {
    'a deploy in which the module restarts': async (m) => {
      m.wire.unplug();
      await m.deploy();
      m.control({ power: 'cycle' });
      m.wire.plugged = true;
      await m.wait(10_000);
    },
    'a deploy that inverts the axis': (m) => m.deploy({ invert: true }),
    'a deploy of another travel for a turn': (m) => m.deploy({ travelPerRev: 4 }),
    'a restart of Node-RED': (m) => m.restartNodeRed(),
  };
  for (const [end, act] of Object.entries(ends)) {
    it(`ends with ${end}`, async () => {
      const m = await homed();
      await act(m);
      await m.fails(m.axis.move(2), 'TMCL_NOT_REFERENCED');
      assert.equal(m.mm(), 1);
    });
  }
});

describe('a move of two legs that nobody waits for', () => {
  it('does not send its second leg late, after an outage', async () => {
    const m = await carriage({ backlash: 1 });
    await m.run(m.axis.move(-5, { wait: false }));
    m.wire.unplug();
    await m.wait(5000);
    m.wire.plugged = true;
    await m.wait(10_000);
    assert.equal(await m.run(m.axis.position()), -6);
    assertNear(m.mm(), -6, 0.001);
  });
});
