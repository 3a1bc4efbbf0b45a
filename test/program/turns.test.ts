import assert from 'node:assert/strict';
import { parseCommand } from '../../src/lib/language/parse-command';
import { sendCommand } from '../../src/lib/axis/send-command';
import { runProgram, stepProgram, uploadProgram } from '../../src/lib/program/control';
import { downloadProgram } from '../../src/lib/program/download';
import { fields, OLD, programmed, SOURCE, STORED } from './support';

const ONE_MOVE = 'MVP REL, 0, 1000\nWAIT POS, 0, 0\nIdle: WAIT TICKS, 0, 10\nJA Idle';
const starts = ({ sent }) => sent.filter((it) => it.startsWith('129 ')).length;

describe('program actions that overlap', () => {
  it('store two programs one after the other, with an upload between them', async () => {
    const { axis, run } = await programmed();
    const [before, , between, , last] = await run(
      Promise.all([
        uploadProgram(axis),
        downloadProgram(axis, SOURCE),
        uploadProgram(axis),
        downloadProgram(axis, 'ROR 0, 7'),
        uploadProgram(axis),
      ]),
    );
    assert.deepEqual([before.map(fields), between.map(fields)], [OLD, STORED]);
    assert.deepEqual(last.map(fields), [
      [1, 0, 0, 7],
      [28, 0, 0, 0],
    ]);
  });

  it('start a program once, though two messages download and run it', async () => {
    const shop = await programmed();
    const download = () => downloadProgram(shop.axis, ONE_MOVE, { run: true });
    await shop.run(Promise.all([download(), download()]));
    await shop.wait(1000);
    assert.deepEqual([starts(shop), shop.state().position], [1, 1000]);
  });

  it('run a program when its download is through', async () => {
    const shop = await programmed();
    const download = downloadProgram(shop.axis, ONE_MOVE);
    await shop.wait(30);
    await shop.run(Promise.all([download, runProgram(shop.axis)]));
    await shop.wait(1000);
    assert.equal(shop.state().position, 1000);
  });

  it('do not run one whose download fails meanwhile', async () => {
    const shop = await programmed();
    // MVP REL, 0, 1256 with a checksum that fits, in place of 1000.
    const changed = Buffer.from('01040100000004E8F2', 'hex');
    shop.wire.carries = (request) =>
      request[1] !== 4 || request.equals(changed) || void shop.wire.channel.write(changed);
    const both = [downloadProgram(shop.axis, ONE_MOVE), runProgram(shop.axis)];
    const ends = await shop.run(Promise.allSettled(both));
    assert.deepEqual(
      ends.map(({ reason }) => reason?.code),
      ['TMCL_VERIFY', 'TMCL_VERIFY'],
    );
    assert.equal(starts(shop), 0);
  });

  it('are refused beyond 100', async () => {
    const { axis, run, fails } = await programmed([]);
    const waiting = Array.from({ length: 100 }, () => uploadProgram(axis));
    await fails(uploadProgram(axis), 'TMCL_QUEUE_FULL');
    await run(Promise.all(waiting));
    assert.deepEqual(await run(uploadProgram(axis)), []);
  });

  it('step a new program from its beginning', async () => {
    const { axis, run, wait, ggp } = await programmed();
    await run(downloadProgram(axis, 'CALC LOAD, 0\nIdle: JA Idle', { run: true }));
    await wait(100);
    await run(downloadProgram(axis, 'SGP 5, 2, 1\nSGP 5, 2, 2'));
    await run(stepProgram(axis));
    await wait(100);
    assert.equal(ggp(5, 2), 1);
  });
});

describe('the start of a program', () => {
  const STOPS = {
    'a raw stop of the program': ({ axis }) => sendCommand(axis, parseCommand('128 0, 0, 0')),
    'a stop of another motor': ({ bus }) => bus.axis({ motor: 1 }).stop(),
  };
  const STARTS = {
    run: (axis) => runProgram(axis),
    download: (axis) => downloadProgram(axis, ONE_MOVE, { run: true }),
  };
  for (const [how, stop] of Object.entries(STOPS)) {
    for (const [action, start] of Object.entries(STARTS)) {
      it(`by ${action} does not follow ${how} that came later`, async () => {
        const shop = await programmed(OLD, {}, { model: 'TMCM-6110' });
        await shop.run(downloadProgram(shop.axis, ONE_MOVE));
        const started = start(shop.axis).catch(({ code }) => code);
        await shop.wait(0);
        await shop.run(stop(shop));
        assert.deepEqual([await shop.run(started), starts(shop)], ['TMCL_CANCELLED', 0]);
      });
    }
  }

  it('does not follow the closing of its axis', async () => {
    const shop = await programmed();
    shop.bus.axis({ motor: 0 });
    const started = sendCommand(shop.axis, parseCommand('129 1, 0, 0')).catch(({ code }) => code);
    await shop.wait(0);
    await shop.run(shop.axis.close());
    assert.deepEqual([await shop.run(started), starts(shop)], ['TMCL_CANCELLED', 0]);
  });

  it('counts from the moment that it is sent, for a stop that asks whether one runs', async () => {
    const shop = await programmed();
    const seen = [];
    shop.bus.arbiter.traffic.on(({ command }) => {
      if (command?.opcode === 129) seen.push(shop.axis.module.programMayRun);
    });
    await shop.run(runProgram(shop.axis));
    assert.deepEqual(seen, [true]);
  });
});
