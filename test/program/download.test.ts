import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onInputChange } from '../../src/lib/io/input-change';
import { setParameter } from '../../src/lib/parameters/access';
import { downloadProgram } from '../../src/lib/program/download';
import { replyFrame } from '../support/workshop';
import { OLD, programmed, SOURCE, STORED } from './support';

describe('a download', () => {
  for (const options of [{}, { link: 'can' }, { firmware: '1.19' }]) {
    it(`stores the program, its first instruction last, with ${JSON.stringify(options)}`, async () => {
      const { axis, run, memory, writes, state } = await programmed(OLD, {}, options);
      const result = await run(downloadProgram(axis, SOURCE));
      assert.deepEqual(result, { instructions: 8, skipped: false, running: false });
      assert.deepEqual(memory(), STORED);
      assert.deepEqual(writes().slice(0, 3), ['128 0, 0, 0', '132 0, 0, 0', 'STOP']);
      assert.deepEqual(writes().slice(-6), [
        'STOP',
        '0 0, 0, 0',
        '132 0, 0, 0',
        'SGP 0, 2, 7',
        '133 0, 0, 0',
        '131 0, 0, 0',
      ]);
      assert.deepEqual([state().program.downloading, state().position], [false, 0]);
    });
  }

  it('tells its progress through writing and verifying', async () => {
    const { axis, run } = await programmed();
    const told = new Set();
    const onProgress = ({ phase, done, total }) => told.add(`${phase} ${done}/${total}`);
    await run(downloadProgram(axis, 'MST 0', { onProgress }));
    assert.deepEqual([...told], ['writing 1/2', 'writing 2/2', 'verifying 1/2', 'verifying 2/2']);
  });

  it("takes the TMCL-IDE's binary file, source as bytes, and includes from its folder", async () => {
    const { axis, run, fails, memory } = await programmed();
    await run(downloadProgram(axis, Buffer.from([1, 0, 0, 0, 0, 1, 244, 246])));
    assert.deepEqual(memory(), [[1, 0, 0, 500]]);
    const includeFolder = mkdtempSync(join(tmpdir(), 'tmcl-'));
    try {
      writeFileSync(join(includeFolder, 'body.inc'), SOURCE);
      const source = Buffer.from('\uFEFF#include body.inc', 'utf16le');
      await fails(downloadProgram(axis, source), 'TMCL_ASSEMBLY');
      await run(downloadProgram(axis, source, { includeFolder }));
      assert.deepEqual(memory(), STORED);
    } finally {
      rmSync(includeFolder, { recursive: true });
    }
  });

  it('fills the memory to its last address, and refuses one instruction more', async () => {
    const { axis, run, fails, memory } = await programmed();
    const source = (count) => Array.from({ length: count }, (_, n) => `COMP ${n}`).join('\n');
    await fails(downloadProgram(axis, source(2048)), 'TMCL_ASSEMBLY', /holds 2048/);
    await run(downloadProgram(axis, source(2047)));
    assert.equal(memory().length, 2048);
  });

  it('is skipped for a program that is there, which then runs on undisturbed', async () => {
    const { axis, run, state, sent, writes } = await programmed();
    const source = 'ROR 0, 100\nLoop: JA Loop';
    await run(downloadProgram(axis, source, { run: true, autostart: true }));
    const { eepromWrites } = state();
    sent.length = 0;
    const result = await run(downloadProgram(axis, source, { run: true, autostart: true }));
    assert.deepEqual(result, { instructions: 3, skipped: true, running: true });
    assert.deepEqual(
      writes().filter((text) => /^\d/.test(text)),
      [],
    );
    assert.equal(state().eepromWrites, eepromWrites);
  });

  it('is not skipped when the module holds more than the program', async () => {
    const { axis, run, memory } = await programmed([...STORED, [3, 0, 0, 0]]);
    assert.equal((await run(downloadProgram(axis, SOURCE))).skipped, false);
    assert.deepEqual(memory(), STORED);
  });

  it('keeps, sets or clears the autostart', async () => {
    const { axis, run, ggp } = await programmed();
    const seen = [];
    for (const [index, autostart] of [undefined, true, undefined, false].entries()) {
      await run(downloadProgram(axis, `COMP ${index}`, { autostart }));
      seen.push(ggp(77));
    }
    assert.deepEqual(seen, [0, 1, 1, 0]);
  });

  it('refuses what is no program, or what this module cannot run, before any frame', async () => {
    const { axis, fails, sent } = await programmed(OLD, {}, { firmware: '1.19' });
    for (const content of ['', null, 1_700_000_000_000, {}]) {
      await fails(downloadProgram(axis, content), 'TMCL_INVALID_INPUT');
    }
    for (const content of [
      'MPV ABS, 0, 1',
      'ROR 1, 5',
      'SAP 4, 0, 2048',
      'RORA 0',
      '137 0, 0, 1234',
    ]) {
      await fails(downloadProgram(axis, content), 'TMCL_ASSEMBLY');
    }
    const leaveDownload = Buffer.from([133, 0, 0, 0, 0, 0, 0, 133]);
    await fails(downloadProgram(axis, leaveDownload), 'TMCL_ASSEMBLY');
    assert.deepEqual(sent, []);
  });

  it('leaves a protected program and its autostart alone', async () => {
    for (const protection of [1, 2]) {
      const { axis, fails, sgp, writes } = await programmed();
      sgp(77, 1);
      sgp(81, protection);
      await fails(downloadProgram(axis, SOURCE), 'TMCL_UNSUPPORTED', /codeProtection/);
      assert.deepEqual(writes(), []);
    }
  });

  it('is refused while any motor of the module moves, whoever started it', async () => {
    const shop = await programmed(OLD, {}, { model: 'TMCM-3110' });
    const { axis, run, fails, execute, wait, memory, state } = shop;
    const move = axis.move(20_000);
    await fails(downloadProgram(axis, SOURCE), 'TMCL_REJECTED', /needs standstill/);
    assert.equal((await run(move)).outcome, 'done');
    execute(1, 0, 2, 100);
    await wait(100);
    await fails(downloadProgram(axis, SOURCE), 'TMCL_REJECTED', /needs standstill/);
    assert.deepEqual([memory(), state(2).velocity], [OLD, 100]);
  });

  it('stops a motor that the old program starts at the last moment', async () => {
    const { axis, fails, wire, execute, state, memory } = await programmed();
    wire.carries = (request) => (request[1] === 128 && execute(1, 0, 0, 900), true);
    await fails(downloadProgram(axis, SOURCE), 'TMCL_REJECTED', /needs standstill/);
    assert.deepEqual([state().moving, memory()], [false, OLD]);
  });

  it('holds polls, commands and moves back until it is over, but not other modules', async () => {
    const { axis, bus, line, run, memory, gap, state } = await programmed(OLD, {
      heartbeatMs: 100,
    });
    line.add(3);
    const neighbour = bus.axis({ address: 3 });
    await run(neighbour.ready());
    onInputChange(axis, { port: 'any', onChange: assert.fail, onError: assert.fail });
    const order = [];
    const others = [];
    const onProgress = ({ phase, done }) => {
      if (phase !== 'writing' || done !== 1) return;
      others.push(axis.move(500), setParameter(axis, { parameter: 6 }, 64));
      others.push(neighbour.position().then(() => order.push('neighbour')));
    };
    await run(downloadProgram(axis, SOURCE, { onProgress }));
    order.push('download');
    await run(Promise.all(others));
    assert.deepEqual([memory(), state().position, gap(6)], [STORED, 500, 64]);
    assert.deepEqual(order, ['neighbour', 'download']);
  });

  it('fails when an instruction was confirmed but not stored', async () => {
    const { axis, fails, wire, sgp, ggp } = await programmed();
    sgp(77, 1);
    wire.answer = (request, reply) => {
      if (request[1] !== 134 || request[7] !== 6) return reply;
      return Buffer.from([2, 22, 0, 0, 0, 0, 0, 0, 24]);
    };
    await fails(
      downloadProgram(axis, SOURCE),
      'TMCL_VERIFY',
      /address 6 holds JA 0 in place of JA 1/,
    );
    assert.equal(ggp(77), 0);
  });

  it('leaves download mode when the module refuses an instruction', async () => {
    const { axis, fails, wait, wire, state } = await programmed();
    wire.answer = (request, reply) => (request[1] === 27 ? replyFrame(9, 27, 0) : reply);
    await fails(downloadProgram(axis, SOURCE), 'TMCL_REJECTED', /memory is full/);
    await wait(50);
    assert.equal(state().program.downloading, false);
  });
});
