import assert from 'node:assert/strict';
import { monitor } from '../../src/lib/parameters/monitor';
import { assertAtMost, assertNear, carriage, settled } from './support';

/** With no encoder to tell, so that flags and supply must. */
const STRICT = { requireReference: true, encoder: 'off' };

const OUTAGES = {
  overheats: [{ driverFault: 'overtemperature' }, { driverFault: false }, 'TMCL_DRIVER_FAULT'],
  'has a short': [{ driverFault: 'shortB' }, { driverFault: false }, 'TMCL_DRIVER_FAULT'],
  'loses its supply': [{ supply: 0 }, { supply: 24 }, 'TMCL_NO_SUPPLY'],
};

async function assertLost(m) {
  const before = m.mm();
  assert.equal(m.axis.isReferenced, false);
  await m.fails(m.axis.move(40), 'TMCL_NOT_REFERENCED');
  await m.wait(200);
  assert.equal(m.mm(), before);
}

for (const [outage, [cause, cure, code]] of Object.entries(OUTAGES)) {
  describe(`a driver that ${outage} and recovers`, () => {
    async function during(begin) {
      const m = await carriage(STRICT);
      await m.setReference();
      const end = settled(begin(m.axis));
      await m.wait(1000);
      m.control(cause);
      await m.wait(1500);
      m.control(cure);
      await m.wait(500);
      assert.equal(m.state().moving, false);
      return { m, end: await m.run(end) };
    }

    it('fails a move, and ends "referenced" until the next reference', async () => {
      const { m, end } = await during((axis) => axis.move(30));
      assert.equal(end.code, code);
      await assertLost(m);
      await m.setReference(m.mm());
      await m.moveTo(10);
      assertNear(m.mm(), 10, 0.001);
    });

    it('ends "referenced" in a move that nobody waits for', async () => {
      await assertLost((await during((axis) => axis.move(30, { wait: false }))).m);
    });

    it('ends "referenced" in a rotation, also for the next deploy', async () => {
      const { m } = await during((axis) => axis.rotate(5));
      await assertLost(m);
      await m.deploy();
      await assertLost(m);
    });

    it('is noticed while a slider sends a move every 40 ms at 9600 baud', async () => {
      const m = await carriage({ encoder: 'off' }, { baudRate: 9600 });
      await m.setReference();
      const ends = [];
      for (let tick = 0; tick < 100; tick++) {
        if (tick === 25) m.control(cause);
        if (tick === 62) m.control(cure);
        ends.push(settled(m.axis.move(tick * 0.15)));
        await m.wait(40);
      }
      const codes = (await m.run(Promise.all(ends))).flatMap((end) => end.code ?? []);
      assert.deepEqual([...new Set(codes)], [code]);
      assert.equal(m.axis.isReferenced, false);
    });
  });
}

describe('a driver that only warns', () => {
  it('fails no move, and leaves "referenced"', async () => {
    const m = await carriage(STRICT);
    await m.setReference();
    m.control({ driverFault: ['temperatureWarning', 'openA'] });
    await m.moveTo(5);
    assert.deepEqual([m.mm(), m.axis.isReferenced], [5, true]);
  });
});

describe('the motor supply', () => {
  it('refuses a move while it is off, and the reference is gone when it returns', async () => {
    const m = await carriage({ requireReference: true }, { stage: 'linear' });
    await m.run(m.axis.reference());
    m.control({ supply: 0 });
    await m.fails(m.axis.move(20), 'TMCL_NO_SUPPLY', /minSupply/);
    await m.until(() => m.gap(3) === 0);
    m.control({ supply: 24 });
    await assertLost(m);
    assertNear(m.mm(), -8, 0.01);
  });

  it('lets no further move begin once it is known to be off', async () => {
    const m = await carriage();
    m.control({ supply: 0 });
    await m.fails(m.axis.move(20), 'TMCL_NO_SUPPLY');
    await m.wait(500);
    const counter = m.gap(1);
    await m.fails(m.axis.move(20), 'TMCL_NO_SUPPLY');
    await m.wait(500);
    assert.deepEqual([m.gap(1), m.gap(138)], [counter, 2]);
  });

  for (const [motion, begin] of Object.entries({
    'a rotation': (axis) => axis.rotate(5, { wait: true }),
    'a search': (axis) => axis.reference(),
  })) {
    it(`leaves nothing of ${motion} to set off when it returns`, async () => {
      const m = await carriage({}, { stage: 'linear' });
      m.control({ supply: 0 });
      await m.fails(begin(m.axis), 'TMCL_NO_SUPPLY');
      await m.wait(100);
      m.control({ supply: 24 });
      await m.wait(1000);
      assert.deepEqual([m.mm(), m.axis.isReferenced], [0, false]);
    });
  }

  for (const [minSupply, enough, tooLittle] of [
    [undefined, 6, 5.9],
    [20, 20, 19.9],
  ]) {
    it(`must reach ${enough} V with minSupply ${minSupply ?? 'blank'}`, async () => {
      const m = await carriage({ minSupply });
      m.control({ supply: enough });
      await m.moveTo(1);
      m.control({ supply: tooLittle });
      await m.fails(m.axis.move(2), 'TMCL_NO_SUPPLY');
    });
  }

  it('is not looked at with minSupply 0', async () => {
    const m = await carriage({ minSupply: 0 });
    m.control({ supply: 0 });
    assert.equal(await m.moveTo(1), 1);
  });

  it('is not missed on a module that cannot read it', async () => {
    const m = await carriage({}, { quirks: ['noSupplyReading'] });
    await m.moveTo(5);
    assert.equal(m.mm(), 5);
  });
});

describe('a named position', () => {
  const positions = [{ name: 'clear', position: 0 }];

  async function nameShown(m) {
    let name;
    const onSnapshot = (snapshot) => ({ name } = snapshot);
    const stop = monitor(m.axis, { values: ['name'], intervalMs: 50, onSnapshot, onError() {} });
    await m.wait(1500);
    stop();
    return name;
  }

  it('is not shown before a reference that the axis requires', async () => {
    const m = await carriage({ positions, requireReference: true });
    assert.equal(await nameShown(m), null);
    await m.setReference();
    assert.equal(await nameShown(m), 'clear');
  });

  it('is not shown once a restart has zeroed the counter elsewhere', async () => {
    const m = await carriage({ positions });
    await m.setReference();
    await m.moveTo(3);
    m.control({ power: 'cycle' });
    assert.equal(await nameShown(m), null);
  });
});

describe('a search with the stall guard on', () => {
  const GUARDED = { settings: [{ parameter: 'stopOnStallVelocity', value: 50 }] };
  const modules = {
    'firmware 1.19': { firmware: '1.19' },
    'the latest firmware': {},
    'a module that stays busy after a stall': { quirks: ['searchBusyAfterStall'] },
    'firmware 1.19 that stays busy': { firmware: '1.19', quirks: ['searchBusyAfterStall'] },
  };
  for (const [name, options] of Object.entries(modules)) {
    for (const blockedAtMs of [0, 1000]) {
      it(`fails at once on ${name}, if blocked after ${blockedAtMs} ms`, async () => {
        const m = await carriage(GUARDED, { stage: 'linear', ...options });
        const search = m.axis.reference({ searchMode: 1 });
        void settled(search);
        await m.wait(blockedAtMs);
        m.control({ blocked: true });
        const sinceMs = m.clock.nowMs();
        await m.fails(search, 'TMCL_STALLED');
        assertAtMost(m.clock.nowMs() - sinceMs, 1000);
        assert.deepEqual([m.axis.isReferenced, m.state().moving], [false, false]);

        m.control({ blocked: false });
        assert.equal((await m.run(m.axis.reference({ searchMode: 1 }))).outcome, 'done');
        assertNear(m.mm(), -8, 0.01);
      });
    }

    it(`succeeds again from the switch itself, on ${name}`, async () => {
      const m = await carriage(GUARDED, { stage: 'linear', ...options });
      for (let round = 0; round < 2; round++) {
        assert.equal((await m.run(m.axis.reference({ searchMode: 1 }))).outcome, 'done');
        assertNear(m.mm(), -8, 0.01);
      }
    });
  }
});

describe("a stall guard above the axis's velocity", () => {
  // 2 mm/s are 419 in the module's units.
  async function warningsWith(value) {
    const m = await carriage({
      velocity: 2,
      settings: [{ parameter: 'stopOnStallVelocity', value }],
    });
    for (const position of [1, 2, 3]) await m.moveTo(position);
    return m.warnings;
  }

  it('gives one warning, since it cannot trip', async () => {
    const warnings = await warningsWith(800);
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /stopOnStallVelocity/);
  });

  it('gives none when it is below, or off', async () => {
    assert.deepEqual([await warningsWith(300), await warningsWith(0)], [[], []]);
  });
});
