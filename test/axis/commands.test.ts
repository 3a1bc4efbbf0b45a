import assert from 'node:assert/strict';
import { parseCommand } from '../../src/lib/language/parse-command';
import { takeTicket } from '../../src/lib/module/sequencer';
import { sendCommand } from '../../src/lib/axis/send-command';
import { MM, readyWorkshop, workshop } from '../support/workshop';

const send = (axis, text, options) => sendCommand(axis, parseCommand(text), options);
const ALLOWED = { allowHazardous: true };

describe('a raw command', () => {
  it('goes out as written, whatever the units and limits', async () => {
    const shop = await readyWorkshop({
      ...MM,
      invert: true,
      maxPosition: 1,
      requireReference: true,
    });
    const result = await shop.run(send(shop.axis, 'MVP ABS, 0, -20000'));
    assert.equal(result.status, 100);
    await shop.wait(2000);
    assert.equal((await shop.run(send(shop.axis, 'GAP 1, 0'))).value, -20000);
    assert.deepEqual(shop.writes(), ['MVP ABS, 0, -20000']);
  });

  it("fails with the module's status", async () => {
    const { axis, fails } = workshop();
    assert.equal((await fails(send(axis, 'GAP 99, 0'), 'TMCL_REJECTED')).cause.status, 3);
    assert.equal((await fails(send(axis, 'MST 1'), 'TMCL_REJECTED')).cause.status, 4);
  });

  for (const [text, reason] of [
    ['MST 0', 'stopped'],
    ['ROL 0, 100', 'replaced'],
    ['SAP 0, 0, 5', 'replaced'],
  ]) {
    it(`such as ${text} leaves a waiting move ${reason}`, async () => {
      const { axis, run, wait } = workshop();
      const move = axis.move(1e6);
      await wait(300);
      await run(send(axis, text));
      assert.deepEqual(await run(move), { outcome: 'interrupted', reason });
    });
  }

  it('does not start a motion that was asked for before a stop', async () => {
    const { axis, run, fails, writes } = await readyWorkshop();
    const ticket = takeTicket();
    await run(axis.stop());
    await fails(send(axis, 'ROR 0, 100', { ticket }), 'TMCL_CANCELLED');
    await fails(send(axis, '129 0, 0, 0', { ticket }), 'TMCL_CANCELLED');
    assert.deepEqual(writes(), ['MST 0']);
  });

  it('keeps its place among others that come at once', async () => {
    const { axis, run, sent } = await readyWorkshop({}, { model: 'TMCM-3110' });
    const texts = ['MVP REL, 0, 9', 'SAP 4, 1, 50', 'MVP ABS, 1, 9', 'MVP REL, 0, 9', 'GAP 6, 0'];
    await run(Promise.all(texts.map((text) => send(axis, text))));
    assert.deepEqual(
      sent.filter((text) => texts.includes(text)),
      texts,
    );
  });

  for (const [start, stop] of [
    ['ROR 0, 100', 'MST 0'],
    ['ROR 1, 100', 'MST 1'],
    ['ROR 2, 100', 'MST 2'],
    ['RFS START, 2', 'RFS STOP, 2'],
    ['129 0, 0, 0', '128 0, 0, 0'],
    ['129 0, 0, 0', 'MST 1'],
  ]) {
    it(`such as ${start} does not go out behind the ${stop} that follows it`, async () => {
      const { axis, bus, run, fails, writes } = await readyWorkshop({}, { model: 'TMCM-3110' });
      await run(bus.axis({ motor: 1 }).ready());
      await fails(Promise.all([send(axis, start), send(axis, stop)]), 'TMCL_CANCELLED');
      assert.deepEqual(writes(), [stop]);
      await run(Promise.all([send(axis, stop), send(axis, start)]));
      const mark = start.startsWith('129') ? ['SGP 2, 3, 2000000011'] : [];
      assert.deepEqual(writes(), [stop, stop, ...mark, start]);
    });
  }

  it('is not repeated after a lost reply if that could double it', async () => {
    const { axis, wire, fails, writes } = await readyWorkshop();
    wire.answer = (request, reply) => (request[1] === 4 ? undefined : reply);
    await fails(send(axis, 'MVP REL, 0, 1000'), 'TMCL_OUTCOME_UNKNOWN');
    assert.equal(writes().filter((text) => text.startsWith('MVP')).length, 1);
  });

  it('keeps the conversions right when it changes the scale', async () => {
    const { axis, run, state, writes } = await readyWorkshop({ unit: 'rev' });
    await run(send(axis, 'SAP 140, 0, 4'));
    await run(send(axis, 'SAP 154, 0, 7'));
    await run(axis.move(1));
    assert.equal(state().turns, 1);
    await run(axis.rotate(1));
    assert.equal(writes().at(-1), 'ROR 0, 1678');
  });

  it('reaches a module that the axis cannot set up', async () => {
    const { axis, run } = workshop({ runCurrent: 9 });
    assert.equal((await run(send(axis, 'GAP 6, 0'))).value, 128);
  });

  it('reaches a motor that no axis names', async () => {
    const { axis, run, wait, state } = workshop({}, { model: 'TMCM-3110' });
    await run(send(axis, 'ROR 2, 300'));
    await wait(200);
    assert.equal(state(2).velocity, 300);
    await run(send(axis, 'MST 2'));
    await wait(200);
    assert.equal(state(2).velocity, 0);
  });

  it('needs an opt-in to cut the link, erase something or double the current', async () => {
    const { axis, run, fails, writes, ggp } = await readyWorkshop();
    const link = [65, 66, 67, 69, 70, 71, 76, 255].map((number) => `SGP ${number}, 0, 3`);
    const rest = ['AGP 66, 0', 'SGP 64, 0, 0', 'SGP 81, 0, 0', 'SAP 179, 0, 0', '137 0, 0, 1234'];
    for (const text of [...link, ...rest]) {
      await fails(send(axis, text), 'TMCL_INVALID_CONFIG', /allowHazardous/);
    }
    assert.deepEqual(writes(), []);
    await run(send(axis, 'SGP 66, 2, 3'));
    await run(send(axis, 'SGP 66, 0, 3', ALLOWED));
    assert.deepEqual([ggp(66, 2), ggp(66)], [3, 3]);
  });

  it('never enters the boot loader, download mode or ASCII mode', async () => {
    const { axis, fails, sent } = workshop();
    for (const opcode of [132, 139, 200, 208, 242]) {
      await fails(send(axis, { opcode }, ALLOWED), 'TMCL_UNSUPPORTED');
    }
    assert.deepEqual(sent, []);
  });
});

describe('a control command', () => {
  for (const link of ['binary', 'can']) {
    it(`gives the version in both forms on a ${link} link`, async () => {
      const { axis, run } = workshop({}, { firmware: '1.19', link });
      assert.equal((await run(send(axis, '136 0, 0, 0'))).text, '1140V119');
      assert.equal((await run(send(axis, '136 1, 0, 0'))).value, 0x04740113);
    });
  }

  for (const answered of [true, false]) {
    it(`restarts the module once, ${answered ? 'with' : 'without'} a reply`, async () => {
      const { axis, run, wire, state, writes } = workshop({ unit: 'rev', microsteps: 16 });
      await run(axis.reference({ method: 'set', offset: 5 }));
      if (!answered) wire.answer = (request, reply) => (request[1] === 255 ? undefined : reply);
      const { status } = await run(send(axis, '255 0, 0, 1234'));
      assert.deepEqual([status, axis.isReferenced], [answered ? 100 : undefined, false]);
      await run(axis.move(1));
      assert.deepEqual([state().position, state().turns], [3200, 1]);
      assert.equal(writes().filter((text) => text.startsWith('255')).length, 1);
    });
  }

  it('fails a move that a restart cuts short', async () => {
    const { axis, run, wait, fails } = workshop();
    const move = axis.move(1e6);
    move.catch(() => {});
    await wait(300);
    await run(send(axis, '255 0, 0, 1234'));
    await fails(move, 'TMCL_MODULE_RESTARTED');
  });

  it('keeps the reference when old firmware refuses the restart', async () => {
    const { axis, run, fails } = workshop({}, { firmware: '1.19' });
    await run(axis.reference({ method: 'set' }));
    await fails(send(axis, '255 0, 0, 1234'), 'TMCL_REJECTED', /unknown command/);
    assert.equal(axis.isReferenced, true);
  });

  it('resets to factory settings, which is never answered, and sets the axis up again', async () => {
    const { axis, run, sgp, ggp, gap, writes } = await readyWorkshop({ microsteps: 16 });
    sgp(79, 1);
    assert.equal((await run(send(axis, '137 0, 0, 1234', ALLOWED))).status, undefined);
    await run(axis.ready());
    assert.deepEqual([ggp(79), gap(140)], [0, 4]);
    assert.equal(writes().filter((text) => text.startsWith('137')).length, 1);
  });
});
