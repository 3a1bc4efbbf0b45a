import assert from 'node:assert/strict';
import { control } from '../../src/lib/axis/control';
import { assertNear, settled } from '../shaft/support';
import { cell, flagOf } from './support';

/** From the manual's table, since PLC programs hold these numbers. */
const [INVALID_INPUT, OUT_OF_RANGE, DEVIATION, RESTARTED, DISABLED, WATCHDOG] = [
  2, 3, 13, 17, 21, 23,
];
const TURNING = { mode: 3, velocity: 10, execute: true };

describe('an axis under a PLC', () => {
  it('is done only when the shaft is there, and until execute falls', async () => {
    const { machine, plc } = await cell();
    const status = await plc.execute({ mode: 1, target: 5 });
    assert.deepEqual([flagOf(status), status.position, status.moving], ['done', 5, false]);
    assert.deepEqual([machine.mm(), machine.mmPerSecond()], [5, 0]);
    assert.equal(flagOf(await plc.cycle(100)), 'done');
    assert.equal(flagOf(plc.send({ execute: false })), 'idle');
  });

  it('shows done once after a pulse on execute', async () => {
    const { machine, plc } = await cell();
    plc.send({ mode: 2, target: 1, execute: true });
    plc.send({ execute: false });
    await machine.wait(400);
    assert.deepEqual([plc.send(), plc.send()].map(flagOf), ['done', 'idle']);
  });

  it('references, and goes to a named position', async () => {
    const positions = [3, 6].map((position) => ({ name: `at ${position}`, position }));
    const { machine, plc } = await cell(
      { positions, requireReference: true },
      {},
      { stage: 'linear' },
    );
    assert.equal(plc.send().referenced, false);
    const homed = await plc.execute({ mode: 4 });
    assert.deepEqual([flagOf(homed), homed.referenced, homed.index], ['done', true, 0]);
    assert.equal((await plc.execute({ mode: 5, target: 2 })).index, 2);
    assertNear(machine.mm(), -8 + 6, 0.1);
  });

  it('gives no index while the counter is not to be trusted', async () => {
    const { machine, plc } = await cell({
      positions: [{ name: 'zero', position: 0 }],
      requireReference: true,
    });
    assert.equal(plc.send().index, 0);
    await machine.setReference();
    assert.equal((await plc.cycle(40)).index, 1);
  });

  it('is busy while it turns, and done at a velocity of 0', async () => {
    const { machine, plc } = await cell();
    const status = await plc.cycle(200, { ...TURNING, velocity: -10 });
    assert.deepEqual([flagOf(status), status.moving], ['busy', true]);
    for (const speed of [status.velocity, machine.mmPerSecond()]) assertNear(speed, -10, 0.1);
    assert.equal(flagOf(await plc.execute({ velocity: 0 })), 'done');
    assert.equal(machine.mmPerSecond(), 0);
  });

  it('is aborted by a soft limit, a stop node and another motion', async () => {
    const { machine, plc } = await cell({ maxPosition: 2 });
    assert.equal(flagOf(await plc.execute(TURNING)), 'aborted');
    assert.equal(machine.mm(), 2);
    for (const meddle of [() => machine.axis.stop(), () => machine.axis.move(0)]) {
      plc.send({ execute: false });
      await plc.cycle(100, { ...TURNING, velocity: -10 });
      void meddle();
      assert.equal(flagOf(await plc.cycle(500)), 'aborted');
    }
    assert.equal(machine.mm(), 0);
  });

  it('jogs while one bit is high, at the velocity of the axis', async () => {
    const { machine, plc } = await cell();
    for (const [bits, speed] of [
      [{ jogPositive: true }, 20],
      [{ jogPositive: false, jogNegative: true }, -20],
      [{ jogPositive: true }, 0],
      [{ jogPositive: false }, 0],
      [{ jogNegative: false }, 0],
      [{ jogNegative: true, velocity: -5 }, -5],
      [{ jogNegative: false }, 0],
    ]) {
      assert.equal(flagOf(await plc.cycle(240, bits)), speed ? 'busy' : 'idle');
      assertNear(machine.mmPerSecond(), speed, 0.1);
    }
  });

  it('refuses a bad command with its number until a reset, and moves nothing', async () => {
    const { machine, plc } = await cell({ maxPosition: 50 });
    const seen = machine.watch();
    for (const [bad, errorId] of [
      [{ mode: 9 }, INVALID_INPUT],
      [{ target: undefined }, INVALID_INPUT],
      [{ target: 51 }, OUT_OF_RANGE],
      [{ velocity: 41 }, OUT_OF_RANGE],
      [{ mode: 5 }, OUT_OF_RANGE],
      [{ override: 201 }, OUT_OF_RANGE],
      [{ stop: true }, DISABLED],
    ]) {
      const good = { mode: 1, target: 1, velocity: 0, override: 0, stop: false };
      assert.equal((await plc.execute({ ...good, ...bad })).errorId, errorId);
      assert.equal((await plc.execute(good)).errorId, errorId);
      plc.reset();
      assert.equal(flagOf(await plc.cycle(40)), 'idle');
    }
    assert.equal(seen.fastest, 0);
  });

  it("stops its own motion for a bad command, and leaves another node's alone", async () => {
    const { machine, plc } = await cell({ maxPosition: 50, stopOnClose: false });
    await plc.cycle(100, { mode: 1, target: 40, execute: true });
    await plc.execute({ target: 51 });
    await plc.cycle(100);
    assert.equal(machine.mmPerSecond(), 0);
    plc.reset();
    const move = machine.axis.move(8);
    await plc.execute({ target: 51 });
    await plc.cycle(600);
    assert.equal((await move).outcome, 'done');
  });

  for (const level of [{ stop: true }, { enable: false }]) {
    it(`disables the axis for all with ${JSON.stringify(level)}`, async () => {
      const { machine, plc } = await cell();
      await plc.cycle(100, TURNING);
      const status = await plc.cycle(100, level);
      assert.deepEqual([flagOf(status), status.enabled], ['aborted', false]);
      await machine.run(control(machine.axis, 'enable'));
      await machine.fails(machine.axis.move(1), 'TMCL_DISABLED', /the PLC/);
      assert.equal((await plc.cycle(100, { stop: false, enable: true })).enabled, true);
      assert.equal(machine.mmPerSecond(), 0);
    });
  }

  it('pauses for as long as the bit is high, whoever resumes, and overrides', async () => {
    const { machine, plc } = await cell();
    await plc.cycle(100, { mode: 1, target: 10, execute: true });
    await plc.cycle(100, { pause: true });
    const seen = machine.watch();
    await machine.run(control(machine.axis, 'resume'));
    await machine.wait(100);
    assert.deepEqual([flagOf(plc.send()), seen.fastest], ['busy', 0]);
    assert.equal(flagOf(await plc.cycle(1200, { pause: false, override: 50 })), 'done');
    assertNear(seen.fastest, 10, 0.1);
    assert.equal(machine.mm(), 10);
  });

  it('stops any motion when the heartbeat stands, and takes no reset until it beats', async () => {
    const { machine, plc } = await cell();
    void settled(machine.axis.rotate(10));
    for (let passed = 0; passed < 480; passed += 20) {
      assert.equal(plc.link.exchange(plc.image).error, false);
      assert.throws(() => plc.link.exchange({ heartbeat: 1000 + passed, nonsense: 1 }));
      await machine.wait(20);
    }
    assert.ok(machine.mmPerSecond() > 9);
    await machine.wait(80);
    assert.equal(machine.mmPerSecond(), 0);
    for (const reset of [false, true, false])
      assert.equal(plc.link.exchange({ ...plc.image, reset }).errorId, WATCHDOG);
    assert.equal(plc.send({ ...TURNING, reset: true }).errorId, WATCHDOG);
    plc.reset();
    assert.deepEqual([flagOf(await plc.cycle(100)), machine.mmPerSecond()], ['idle', 0]);
  });

  it('guards a PLC whose heartbeat has stood still since before a deploy', async () => {
    const { machine, plc } = await cell();
    plc.redeploy();
    for (const execute of [false, true]) plc.link.exchange({ ...plc.image, ...TURNING, execute });
    await machine.wait(600);
    assert.deepEqual([plc.link.exchange(plc.image).errorId, machine.mmPerSecond()], [WATCHDOG, 0]);
  });

  it('takes no late copies for a sign of life', async () => {
    const { machine, plc } = await cell();
    await plc.cycle(200, { ...TURNING, heartbeat: 300 });
    for (let n = 0; n < 30; n++, await machine.wait(20))
      plc.link.exchange({ ...plc.image, heartbeat: 301 + (n % 5) });
    assert.match(plc.link.handshake.task.error.message, /stayed behind its count of 310 for 500/);
    assert.deepEqual([plc.send().errorId, machine.mmPerSecond()], [WATCHDOG, 0]);
  });

  it('needs no heartbeat with the watchdog off', async () => {
    const { machine, plc } = await cell({}, { watchdogMs: 0 });
    plc.send(TURNING);
    await machine.wait(1500);
    assertNear(machine.mmPerSecond(), 10, 0.1);
  });

  it('tells of lost steps, of a module that is away, and of its restart', async () => {
    const { machine, plc } = await cell({ encoder: 'builtIn' });
    await plc.cycle(100, { mode: 1, target: 5, execute: true });
    machine.slip(1);
    assert.equal((await plc.cycle(400)).errorId, DEVIATION);
    await plc.cycle(0, { execute: false });
    plc.reset();
    await machine.setReference(7);
    machine.control({ power: false });
    const { online, enabled, referenced, position } = await plc.cycle(2000);
    assert.deepEqual([online, enabled, referenced, position], [false, false, false, 7]);
    machine.control({ power: true });
    for (let cycles = 0; cycles < 1500; cycles++, await machine.wait(2))
      assert.equal(plc.send().referenced, false);
    const back = plc.send();
    assert.deepEqual([back.online, back.referenced, back.errorId], [true, false, RESTARTED]);
  });

  it('stops where the position outgrows its words, and can be led back', async () => {
    const { machine, plc } = await cell({}, { scale: 1e8, watchdogMs: 0 });
    const send = (bits) => plc.link.exchange([bits, 1, 0, 0, 0, 0, 0, 100]);
    const [ENABLE, EXECUTE, RESET, JOG] = [1, 2, 8, 32];
    for (let cycles = 0; cycles < 65; cycles++, await machine.wait(20)) send(ENABLE | JOG);
    assert.deepEqual(send(ENABLE).slice(1, 4), [OUT_OF_RANGE, 0x7fff, 0xffff]);
    assert.equal(machine.mmPerSecond(), 0);
    assert.equal(send(ENABLE | RESET)[1], OUT_OF_RANGE);
    send(ENABLE);
    send(ENABLE | RESET | EXECUTE);
    await machine.wait(1400);
    assert.deepEqual(send(ENABLE).slice(0, 4), [0b10011, 0, 0, 0]);
  });

  it('stops its move when it ends, whatever stopOnClose says', async () => {
    const { machine, plc } = await cell({ stopOnClose: false });
    await plc.cycle(100, { mode: 1, target: 100, execute: true });
    plc.owner.end();
    await machine.wait(100);
    assert.equal(machine.mmPerSecond(), 0);
  });
});
