import assert from 'node:assert/strict';
import { disassemble } from '../../src/lib/language/disassembler';
import { onArrival } from '../../src/lib/axis/events';
import { setParameter } from '../../src/lib/parameters/access';
import {
  programStatus,
  resetProgram,
  runProgram,
  stepProgram,
  stopProgram,
  uploadProgram,
} from '../../src/lib/program/control';
import { downloadProgram } from '../../src/lib/program/download';
import { fields, OLD, programmed, SOURCE, STORED } from './support';

/** Counts its starts in variable 0, sets motor 0 turning, and loops. */
const TURNING = [
  [10, 0, 2],
  [19, 0, 0, 1],
  [35, 0, 2],
  [1, 0, 0, 500],
  [22, 0, 0, 4],
];

describe('a stored program', () => {
  it('runs from its start, from an address, or on from where it stands', async () => {
    const { axis, run, wait, ggp } = await programmed(TURNING);
    const starts = [];
    for (const from of [undefined, undefined, 3, 'continue']) {
      await run(runProgram(axis, { from }));
      await wait(20);
      assert.equal((await run(programStatus(axis))).state, 'running');
      await run(stopProgram(axis));
      starts.push(ggp(0, 2));
    }
    assert.deepEqual(starts, [1, 2, 2, 2]);
  });

  it('does not start outside the memory, or after a stop that overtook it', async () => {
    const { axis, run, fails, state } = await programmed(TURNING);
    for (const from of [-1, 2048, 0.5])
      await fails(runProgram(axis, { from }), 'TMCL_OUT_OF_RANGE');
    await fails(Promise.all([runProgram(axis), axis.stop()]), 'TMCL_CANCELLED');
    await fails(
      Promise.all([downloadProgram(axis, SOURCE, { run: true }), axis.stop()]),
      'TMCL_CANCELLED',
    );
    await run(axis.position());
    assert.notEqual(state().program.mode, 'running');
  });

  it('starts once although the reply is lost, and says so if that cannot be told', async () => {
    const { axis, run, fails, wire, ggp } = await programmed(TURNING);
    wire.answer = (request, reply) => (request[1] === 129 ? undefined : reply);
    await run(runProgram(axis));
    assert.equal(ggp(0, 2), 1);
    wire.carries = (request) => request[1] !== 129;
    await fails(runProgram(axis), 'TMCL_OUTCOME_UNKNOWN');
  });

  it('goes one instruction for each step', async () => {
    const { axis, run } = await programmed(TURNING);
    await run(stepProgram(axis));
    await run(stepProgram(axis));
    const status = await run(programStatus(axis));
    assert.deepEqual(status, { state: 'stepping', programCounter: 2, autostart: false });
  });

  for (const [action, expected] of [
    [stopProgram, { state: 'stopped', programCounter: 2 }],
    [resetProgram, { state: 'reset', programCounter: 0 }],
  ]) {
    it(`takes every motor with it at ${action.name}`, async () => {
      const program = [
        [1, 0, 0, 500],
        [2, 0, 2, 500],
        [22, 0, 0, 2],
      ];
      const { axis, run, wait, state } = await programmed(program, {}, { model: 'TMCM-3110' });
      await run(runProgram(axis));
      await wait(500);
      assert.deepEqual([state(0).velocity, state(2).velocity], [500, -500]);
      await run(action(axis));
      await wait(100);
      assert.deepEqual([state(0).moving, state(2).moving], [false, false]);
      assert.deepEqual(await run(programStatus(axis)), { ...expected, autostart: false });
    });
  }

  it('is steered through a variable, is seen to arrive, and outlives its axis', async () => {
    const { axis, run, wait, state } = await programmed(OLD, { unit: 'rev' });
    const arrivals = [];
    onArrival(axis, (position) => arrivals.push(position));
    const source = 'Idle: GGP 0, 2\nJC ZE, Idle\nMVP ABS, 0, 25600\nRest: JA Rest';
    await run(downloadProgram(axis, source, { run: true }));
    await wait(200);
    await run(setParameter(axis, { parameter: 'variable0' }, 1));
    await wait(1500);
    await run(axis.close());
    assert.deepEqual([arrivals, state().program.mode], [[0.5], 'running']);
  });

  it('may change the scale without spoiling the next move', async () => {
    const { axis, run, wait, state } = await programmed([[5, 140, 0, 4], [28]], { unit: 'rev' });
    await run(runProgram(axis));
    await wait(100);
    await run(axis.move(1));
    assert.equal(state().turns, 1);
  });
});

describe('an upload', () => {
  for (const link of ['binary', 'can']) {
    it(`gives source for the same program on a ${link} link, also after it has run`, async () => {
      const { axis, run, wait, state } = await programmed(STORED, {}, { link });
      await run(runProgram(axis));
      await wait(1000);
      const program = await run(uploadProgram(axis));
      assert.deepEqual([state().position, program.map(fields)], [-1000, STORED]);
      assert.equal((await run(downloadProgram(axis, disassemble(program)))).skipped, true);
    });
  }

  it('counts its progress', async () => {
    const { axis, run } = await programmed([[3], [28]]);
    const counts = [];
    await run(uploadProgram(axis, { onProgress: (count) => counts.push(count) }));
    assert.deepEqual(counts, [1, 2]);
  });

  it('finds nothing in a memory that is erased to all ones', async () => {
    const { axis, run, wire } = await programmed();
    const erased = Buffer.from([2, 255, 255, 255, 255, 255, 255, 255, 251]);
    wire.answer = (request, reply) => (request[1] === 134 ? erased : reply);
    assert.deepEqual(await run(uploadProgram(axis)), []);
  });

  it('does not pass a protected program off as an empty one', async () => {
    const { axis, fails, sgp } = await programmed();
    sgp(81, 1);
    await fails(uploadProgram(axis), 'TMCL_UNSUPPORTED', /protects its program/);
  });
});
