import assert from 'node:assert/strict';
import { listProgram } from '../../src/lib/commissioning/program/listing';
import { assembleOrThrow } from '../../src/lib/language/assembler';
import { runProgram, stepProgram } from '../../src/lib/program/control';
import { downloadProgram } from '../../src/lib/program/download';
import { bench } from './support';

const SOURCE = [
  'count = 7',
  '// Counts, then waits for the switch.',
  'start: CALC LOAD, 41',
  '  CALCX LOAD',
  '  CALC ADD, 1',
  '  AGP count, 2',
  '  WAIT REFSW, 0, 500',
  '  CALCVV ADD, 9, count',
  '// The end',
].join('\r\n');
const SOURCES = [
  { name: 'other', source: SOURCE.replace('41', '40') },
  { name: 'broken', source: 'RUR' },
  { name: 'counter', source: SOURCE },
];

describe("a program's listing", () => {
  const addressed = ({ lines }) =>
    lines.map(({ address = '', text }) => `${address}|${text.trim()}`);

  it('is the source that assembles to what the module holds', () => {
    const listing = listProgram(assembleOrThrow(SOURCE), SOURCES);
    assert.equal(listing.from, 'counter');
    assert.deepEqual(addressed(listing).slice(1, 4), [
      '|// Counts, then waits for the switch.',
      '0|start: CALC LOAD, 41',
      '1|CALCX LOAD',
    ]);
    assert.deepEqual(addressed(listing).slice(-2), ['|// The end', '6|STOP']);
    assert.deepEqual(listing.variables, [
      { number: 7, name: 'count' },
      { number: 9, name: undefined },
    ]);
  });

  it('is disassembled where no source does', () => {
    const listing = listProgram(assembleOrThrow('go: GGP 3, 2\nGGP 132, 0\nJA go'), SOURCES);
    assert.equal(listing.from, undefined);
    assert.deepEqual(addressed(listing), [
      '0|Lbl0:     GGP 3, 2',
      '1|GGP 132, 0',
      '2|JA Lbl0',
      '3|STOP',
    ]);
    assert.deepEqual(listing.variables, [{ number: 3, name: undefined }]);
  });

  it('has a line for each instruction of an include', () => {
    const source = 'MST 0\n#include "a.inc"\nSGP laps, 2, 0\nSTOP';
    const include = (file) => ({ file, source: 'laps = 4\nROR 0, 5' });
    const listing = listProgram(assembleOrThrow(source, { include }), [
      { name: '', source, include },
    ]);
    assert.deepEqual(
      addressed(listing).filter((line) => !line.startsWith('|')),
      ['0|MST 0', '1|ROR 0, 5', '2|SGP laps, 2, 0', '3|STOP'],
    );
    assert.deepEqual(listing.variables, [{ number: 4, name: 'laps' }]);
  });
});

describe('inspecting a stored program', () => {
  async function inspect(rig, ms = 500) {
    for (let waited = 0; waited < ms; waited += 100) {
      rig.bench.inspect();
      await rig.clock.advance(100);
    }
    return rig.bench.inspect().report();
  }
  async function loaded() {
    const rig = bench({}, { stage: 'free' });
    rig.module.control({ homeSwitch: false });
    await rig.run(downloadProgram(rig.axis, SOURCE));
    await rig.run(rig.bench.inspect().list(SOURCES));
    return rig;
  }

  it('shows the registers and variables, and why a step waits', async () => {
    const rig = await loaded();
    for (let step = 0; step < 4; step++) await rig.run(stepProgram(rig.axis));
    const { processor, variables } = await inspect(rig);
    assert.deepEqual(processor, {
      state: 'stepping',
      programCounter: 4,
      accumulator: 42,
      x: 41,
      wait: undefined,
    });
    assert.deepEqual(variables, { 7: 42, 9: 0 });
    await rig.run(stepProgram(rig.axis));
    assert.deepEqual((await inspect(rig)).processor.wait, { kind: 'REFSW', motor: 0, ms: 5000 });
  });

  it('does not take the mode for the accumulator on firmware that ignores the type', async () => {
    const rig = await loaded();
    const receive = rig.module.receive.bind(rig.module);
    rig.module.receive = (command, caller) =>
      command.opcode === 135
        ? caller.reply(135, { status: 100, value: 1 })
        : receive(command, caller);
    await rig.run(runProgram(rig.axis));
    const { accumulator, x, wait } = (await inspect(rig)).processor;
    assert.deepEqual([accumulator, x, wait.kind], [undefined, undefined, 'REFSW']);
  });

  it('reads the memory once, and again after a download', async () => {
    const rig = await loaded();
    const { edition } = await inspect(rig);
    rig.sent.length = 0;
    await rig.run(rig.bench.inspect().list(SOURCES));
    assert.deepEqual(
      rig.sent.filter((frame) => frame.startsWith('134 ')),
      [],
    );
    await rig.run(downloadProgram(rig.axis, SOURCES[0].source));
    assert.notEqual((await inspect(rig)).edition, edition);
    assert.equal((await rig.run(rig.bench.inspect().list(SOURCES))).from, 'other');
  });

  it('only reads, and stops when nobody looks', async () => {
    const rig = bench({ runCurrent: 1 }, { firmware: '1.19' });
    await rig.run(rig.bench.inspect().list([]));
    await inspect(rig);
    assert.deepEqual(
      new Set(rig.sent.map((it) => it.split(' ')[0])),
      new Set(['GGP', '134', '135', '136']),
    );
    await rig.clock.advance(1600);
    rig.sent.length = 0;
    await rig.clock.advance(5000);
    assert.deepEqual(rig.sent, []);
  });
});
