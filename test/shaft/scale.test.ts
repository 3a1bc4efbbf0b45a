import assert from 'node:assert/strict';
import { setParameter } from '../../src/lib/parameters/access';
import { runProgram, stopProgram } from '../../src/lib/program/control';
import { downloadProgram } from '../../src/lib/program/download';
import { assertNear, carriage, settled } from './support';

describe('a move after a stored program', () => {
  async function afterProgram(line, ending, axisOptions) {
    const m = await carriage(axisOptions);
    const isStopped = ending === 'is stopped';
    await m.run(downloadProgram(m.axis, `${line}\n${isStopped ? 'Idle: JA Idle' : 'STOP'}`));
    await m.run(runProgram(m.axis));
    await m.wait(50);
    if (isStopped) await m.run(stopProgram(m.axis));
    return m;
  }

  for (const ending of ['is stopped', 'ends']) {
    it(`goes the right distance, when the program sets the microsteps and ${ending}`, async () => {
      const m = await afterProgram('SAP 140, 0, 4', ending);
      await m.moveTo(2, { mode: 'relative' });
      assertNear(m.mm(), 2, 0.003);
    });

    for (const line of ['SAP 4, 0, 2000', 'SAP 154, 0, 2']) {
      it(`goes at the speed asked for, when the program does ${line} and ${ending}`, async () => {
        const m = await afterProgram(line, ending, { velocity: 2 });
        const seen = m.watch();
        await m.moveTo(3, { velocity: 2 });
        assertNear(seen.fastest, 2, 0.01);
      });
    }
  }
});

describe('new microsteps keep the place', () => {
  const changes = {
    'in a deploy': (m, microsteps) => m.deploy({ microsteps }),
    'in a deploy of the axis alone': (m, microsteps) => m.deployAxis({ microsteps }),
    'from a parameter node': (m, microsteps) =>
      m.run(setParameter(m.axis, { parameter: 'microstepResolution' }, Math.log2(microsteps))),
  };
  for (const [how, change] of Object.entries(changes)) {
    for (const [before, after] of [
      [16, 64],
      [64, 16],
    ]) {
      it(`${how}, from ${before} to ${after}`, async () => {
        const m = await carriage({ microsteps: before });
        await m.moveTo(20);
        const seen = m.watch();
        await change(m, after);
        assertNear(await m.run(m.axis.position()), 20, 0.003);
        await m.wait(200);
        assert.deepEqual([seen.lowest, seen.highest, 2 ** m.gap(140)], [20, 20, after]);
        await m.moveTo(30);
        assertNear(m.mm(), 30, 0.003);
      });
    }
  }
});

describe('divisors and microsteps are written only at rest', () => {
  const [SAP, SCALE] = [5, [140, 153, 154]];
  const sequels = {
    'a deploy': [{}, (m) => m.deploy()],
    'a deploy that lets it turn': [{ stopOnClose: false }, (m) => m.deploy()],
    'a deploy of the axis that lets it turn': [{ stopOnClose: false }, (m) => m.deployAxis()],
    'a deploy of other microsteps': [{ stopOnClose: false }, (m) => m.deploy({ microsteps: 16 })],
    'a rotation with the usual ramp': [{}, (m) => m.run(settled(m.axis.rotate(-2)))],
    'a move': [{}, (m) => m.run(settled(m.axis.move(0)))],
    "another host's move": [
      {},
      (m) => m.module.execute({ opcode: 4, type: 0, motor: 0, value: 200_000 }),
    ],
  };
  for (const [sequel, [options, act]] of Object.entries(sequels)) {
    for (const acceleration of [0.05, 400]) {
      it(`when ${sequel} follows a rotation that borrowed one for ${acceleration} mm/s²`, async () => {
        const m = await carriage({ maxVelocity: 9, velocity: 5, acceleration: 20, ...options });
        const usual = m.gap(153);
        await m.run(m.axis.rotate(8, { acceleration }));
        await m.wait(2000);
        assert.notEqual(m.gap(153), usual);
        const whileTurning = [];
        m.module.executed.on(({ command: { opcode, type } }) => {
          if (opcode === SAP && SCALE.includes(type) && m.state().moving) whileTurning.push(type);
        });
        await act(m);
        await m.wait(1500);
        await m.run(m.axis.stop());
        assert.deepEqual(whileTurning, []);
      });
    }
  }

  it('when another host starts the motor just as a move with a borrowed one has arrived', async () => {
    const m = await carriage({ microsteps: 16, maxVelocity: 40, acceleration: 100 });
    const own = m.gap(154);
    await m.moveTo(0.05, { velocity: 0.05 });
    const borrowed = m.gap(154);
    assert.notEqual(borrowed, own);
    m.module.execute({ opcode: 1, type: 0, motor: 0, value: 100 });
    await m.wait(500);
    assert.equal(m.gap(154), borrowed);
    m.module.execute({ opcode: 3, type: 0, motor: 0, value: 0 });
    await m.wait(500);
    assert.equal(m.gap(154), own);
  });
});

describe('a rotation through the end of the 32-bit counter', () => {
  // The counter ends at 41,943.04 turns, so it comes round 0.08 turns out of step.
  for (const direction of [1, -1]) {
    it(`keeps the angle or ends "referenced", in direction ${direction}`, async () => {
      const m = await carriage({ unit: 'rev', travelPerRev: 1, requireReference: true });
      await m.setReference(direction * 41_941);
      await m.run(m.axis.rotate(direction));
      await m.wait(4000);
      const stoppedAt = await m.run(m.axis.stop());
      assert.ok(Math.abs(m.state().turns) > 3);
      const end = await m.run(settled(m.axis.move(Math.round(stoppedAt))));
      if (!m.axis.isReferenced) return assert.equal(end.code, 'TMCL_NOT_REFERENCED');
      assert.equal(end.outcome, 'done');
      assertNear(m.state().turns, Math.round(m.state().turns), 1e-4);
    });
  }
});
