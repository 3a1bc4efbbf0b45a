import assert from 'node:assert/strict';
import { assertNear, carriage, settled } from './support';

/** Each quirk alone, and in the firmware that has it among others. */
const modulesWith = (quirk) =>
  Object.entries({
    [`a module with ${quirk}`]: { quirks: [quirk] },
    'the open firmware': { firmware: 'open' },
  });

for (const [name, options] of modulesWith('targets24Bit')) {
  describe(`a target that ${name} cuts to 24 bits`, () => {
    // 1500 mm are 9,600,000 microsteps, which it holds as -7,177,216.
    const LONG = { minPosition: -5, maxPosition: 1500 };

    it('fails the move, and the motor is stopped', async () => {
      const m = await carriage(LONG, options);
      await m.fails(m.axis.move(1500), 'TMCL_VERIFY');
      await m.wait(3000);
      assert.equal(m.state().moving, false);
      assertNear(m.mm(), 0, 1);
      await m.moveTo(3);
      assertNear(m.mm(), 3, 0.001);
    });

    for (const [motion, begin] of Object.entries({
      'a move that nobody waits for': (axis) => axis.move(1500, { wait: false }),
      'a rotation towards a far soft limit': (axis) => axis.rotate(5),
    })) {
      it(`does not run away backwards in ${motion}`, async () => {
        const m = await carriage(LONG, options);
        await m.run(settled(begin(m.axis)));
        await m.wait(3000);
        assert.ok(m.mm() > -1 && m.mmPerSecond() >= 0, `at ${m.mm()} mm`);
      });
    }
  });
}

for (const [name, options] of modulesWith('garbageRampMode')) {
  describe(`the garbage that ${name} gives as its ramp mode`, () => {
    it('ends homing to a stall with an error, and the motor is stopped', async () => {
      const settings = [{ parameter: 'leftSwitchDisable', value: 1 }];
      const m = await carriage({ settings }, { stage: 'linear', ...options });
      const end = await m.run(settled(m.axis.reference({ method: 'stall', searchVelocity: 4 })));
      await m.wait(1000);
      assert.equal(m.state().moving, false);
      assert.match(end.code ?? JSON.stringify(end), /^TMCL_/);
      assert.equal(m.axis.isReferenced, false);
    });

    it('does not keep a rotation from being stopped with the flows', async () => {
      const m = await carriage({}, options);
      await m.run(settled(m.axis.rotate(5)));
      await m.wait(1000);
      await m.deploy();
      await m.wait(1000);
      assert.equal(m.state().moving, false);
    });
  });
}

for (const [name, options] of modulesWith('noTickTimer')) {
  describe(`a silent restart of ${name}`, () => {
    const COARSE = { microsteps: 16, maxVelocity: 10, velocity: 5 };

    it('ends "referenced"', async () => {
      const m = await carriage({ ...COARSE, requireReference: true }, options);
      await m.setReference();
      m.control({ power: 'cycle' });
      await m.fails(m.axis.move(4), 'TMCL_MODULE_RESTARTED');
      await m.fails(m.axis.move(4), 'TMCL_NOT_REFERENCED');
      await m.wait(500);
      assert.equal(m.mm(), 0);
    });

    it('is followed by a new set-up before the next move', async () => {
      const m = await carriage(COARSE, options);
      for (const expected of [4, 8]) {
        await m.wait(100);
        m.control({ power: 'cycle' });
        await m.fails(m.axis.move(4), 'TMCL_MODULE_RESTARTED');
        await m.moveTo(4, { mode: 'relative' });
        assert.equal(m.mm(), expected);
      }
    });

    it('fails the move that it cuts short', async () => {
      const m = await carriage(COARSE, options);
      m.clock.after(500, () => m.control({ power: 'cycle' }));
      await m.fails(m.axis.move(20), 'TMCL_MODULE_RESTARTED');
    });

    it('is not suspected without cause', async () => {
      const m = await carriage({ ...COARSE, requireReference: true }, options);
      await m.setReference();
      for (const target of [4, 2]) await m.moveTo(target);
      assert.deepEqual([m.mm(), m.axis.isReferenced], [2, true]);
    });
  });
}
