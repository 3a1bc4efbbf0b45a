import assert from 'node:assert/strict';
import { hex } from '../../support/hex';
// prettier-ignore
import {
  AAP, AGP, AIV, CALC, CALCAV, CALCV, CALCVA, CALCVV, CALCVX, CALCX, CALCXV, CLE, COMP, CSUB, DI,
  DJNZ, EI, frame, GAP, GGP, GIV, JA, JC, MST, MVP, MVPA, RETI, RFS, rig, ROL, ROR, RST, RSUB, SAP,
  SGP, SIV, STOP, VECT, WAIT,
} from '../rig';

const CALL = 80;
const load = (value) => [CALC, 9, 0, value];
const count = (variable) => [CALCV, 0, variable, 1];
const jump = (address) => [JA, 0, 0, address];

describe('simulated program memory', () => {
  it('stores even an MST in download mode, and reads it back', async () => {
    const { send, status, exchange, wait, get } = await rig();
    await send(ROR, 0, 0, 500);
    await send(132, 0, 0, 10);
    assert.deepEqual([await status(MST), await status(MVP, 1, 0, -1000)], [101, 101]);
    assert.equal(await send(135), 0x0400000c);
    await send(133);
    await wait(1000);
    assert.equal(await get(3), 500);
    assert.equal(hex(await exchange(frame(1, 134, 0, 0, 11))), '02 04 01 00 FF FF FC 18 19');
  });

  it('holds 2048 instructions', async () => {
    const { send, status } = await rig();
    await send(132, 0, 0, 2047);
    assert.deepEqual([await status(MST), await status(MST)], [101, 9]);
  });

  it('is erased when read protection is removed, and can be write protected', async () => {
    const { send, status, download, exchange } = await rig();
    await download([[MST]]);
    await send(SGP, 81, 0, 1);
    await send(SGP, 81, 0, 2);
    assert.equal((await exchange(frame(1, 134)))[1], 0);
    await send(132);
    assert.equal(await status(MST), 8);
  });

  it('starts by itself at power-up when set to', async () => {
    const { send, download, module, wait, variable } = await rig();
    await download([count(0)]);
    await send(SGP, 77, 0, 1);
    module.control({ power: 'cycle' });
    await wait(10);
    assert.equal(await variable(0), 1);
  });
});

describe('simulated interpreter', () => {
  // Each program leaves its result in the accumulator. Variable 1 starts as 12 and 2 as 5.
  const results = [
    ['adds with overflow', -(2 ** 31), [load(2 ** 31 - 1), [CALC, 0, 0, 1]]],
    ['multiplies in 32 bits', 1, [load(2 ** 31 - 1), [CALC, 2, 0, 2 ** 31 - 1]]],
    ['divides towards zero', -3, [load(-7), [CALC, 3, 0, 2]]],
    ['leaves a division by zero undone', 7, [load(7), [CALC, 3], [CALC, 4]]],
    ['takes a remainder', -1, [load(-7), [CALC, 4, 0, 2]]],
    [
      'works on bits',
      ~10,
      [load(12), [CALC, 5, 0, 10], [CALC, 6, 0, 3], [CALC, 7, 0, 1], [CALC, 8]],
    ],
    ['subtracts X', 7, [load(3), [CALCX, 9], load(10), [CALCX, 1]]],
    ['inverts X and swaps', -4, [load(3), [CALCX, 9], [CALCX, 8], [CALCX, 10]]],
    ['writes and reads a parameter', 42, [load(42), [AAP, 4], load(0), [GAP, 4]]],
    [
      'subtracts variables',
      7,
      [
        [CALCVV, 1, 1, 2],
        [GGP, 1, 2],
      ],
    ],
    ['mixes variables and A', 20, [load(3), [CALCVA, 0, 2], load(12), [CALCAV, 0, 2]]],
    [
      'mixes variables and X',
      60,
      [
        [CALCXV, 9, 2],
        [CALCVX, 2, 1],
        [GGP, 1, 2],
      ],
    ],
    [
      'indexes variables by X',
      10,
      [[CALCXV, 9, 2], [SIV, 0, 0, 9], [GIV], [CALC, 0, 0, 1], [AIV], [GGP, 5, 2]],
    ],
    [
      'counts down a loop',
      10,
      [
        [CALC, 0, 0, 2],
        [DJNZ, 2, 0, 2],
      ],
    ],
    ['moves to A', 99, [load(99), [MVPA], load(0), [GAP, 0]]],
    [
      'calls on a condition',
      1,
      [[CALL, 1, 0, 5], [CALL, 0, 0, 5], [STOP], [CALC, 0, 0, 1], [RSUB]],
    ],
    ['clears its registers on RST', 1, [load(5), [RST, 0, 0, 4], [CALC, 0, 0, 1]]],
    [
      'skips a ninth nested call',
      9,
      [
        [CALC, 0, 0, 1],
        [CSUB, 0, 0, 2],
      ],
    ],
    ['skips a return without a call', 4, [[RSUB], load(4)]],
  ];
  for (const [behaviour, expected, program] of results) {
    it(behaviour, async () => {
      const { run, send } = await rig();
      await run([[SGP, 1, 2, 12], [SGP, 2, 2, 5], ...program]);
      assert.deepEqual([await send(135, 2), await send(GGP, 128)], [expected, 0]);
    });
  }

  it('jumps on each condition, also after a swap', async () => {
    const taken = { 4: [1, 3, 6, 7], 5: [0, 2, 5, 7], 6: [1, 3, 4, 5] };
    for (const [a, conditions] of Object.entries(taken)) {
      const { run, variable } = await rig();
      for (let condition = 0; condition <= 12; condition++) {
        const test = [load(+a), [COMP, 0, 0, 5], [CALCX, 10], [JC, condition, 0, 5]];
        await run([...test, [STOP], count(condition)]);
        assert.equal(await variable(condition), Number(conditions.includes(condition)));
      }
    }
  });

  it('waits in ticks of 10 ms, while direct reads leave the accumulator alone', async () => {
    const { run, send, get, wait, variable } = await rig();
    await run([load(50), [WAIT, 0, 0, -1], [AGP, 0, 2]], 495);
    await get(4);
    assert.deepEqual([await variable(0), await send(135, 1)], [0, 0x01010001]);
    await wait(10);
    assert.equal(await variable(0), 50);
  });

  it('carries on after a wait that timed out, with ETO set until it is cleared', async () => {
    const { run, variable } = await rig();
    const timedOut = [[MVP, 0, 0, 30_000], [WAIT, 1, 0, 10], [JC, 8, 0, 4], [STOP]];
    const arrives = [
      [CLE, 1],
      [WAIT, 1, 0, 200],
      [JC, 8, 0, 3],
      [GAP, 1],
      [AGP, 0, 2],
    ];
    await run([...timedOut, ...arrives], 2000);
    assert.equal(await variable(0), 30_000);
  });

  it('waits for switches and for a search', async () => {
    const { run, variable, module } = await rig({ stage: 'linear' });
    const note = (number) => [
      [GAP, 1],
      [AGP, number, 2],
    ];
    const home = [[ROR, 0, 0, 1000], [WAIT, 2], ...note(0)];
    const limit = [[ROL, 0, 0, 1000], [WAIT, 3], ...note(1)];
    await run([...home, ...limit, [RFS], [WAIT, 4], [MVP, 0, 0, 51200]], 8000);
    assert.equal(Math.floor((await variable(0)) / 100), 256);
    assert.deepEqual([await variable(1), module.state().turns], [-51200, 0]);
  });

  it('steps, stops without stopping the motor, goes on and resets', async () => {
    const { download, send, get, wait, clock } = await rig();
    const where = async () => [await send(GGP, 128), await send(GGP, 130)];
    await download([load(1), [ROR, 0, 0, 300], [WAIT, 3]]);
    await send(130);
    assert.deepEqual(await where(), [2, 1]);
    await send(129);
    await wait(500);
    assert.deepEqual(await where(), [1, 2]);
    await send(128);
    assert.deepEqual([await where(), await get(3), clock.pendingTimers()], [[0, 2], 300, 0]);
    await send(131);
    assert.deepEqual([await where(), await send(135, 2)], [[3, 0], 0]);
  });

  it('runs a tight loop at its own pace', async () => {
    const { run, variable } = await rig();
    await run([count(0), jump(0)], 1000);
    assert.equal(await variable(0), 4001);
  });
});

describe('simulated interrupts', () => {
  /** Counts an interrupt in variable 0, around a handler that spoils the accumulator. */
  const counting = (interrupt, ...setup) => [
    ...[jump(4), count(0), load(-1), [RETI]],
    ...[[VECT, interrupt, 0, 1], [EI, interrupt], [EI, 255], ...setup],
    ...[load(7), [WAIT, 0, 0, 1000]],
  ];
  const toggle = (name, value) => (module) => {
    for (const level of [value, 0, value]) module.control({ [name]: level });
  };
  const sources = [
    ['timer 0', 0, [[SGP, 0, 3, 1000]], 3],
    ['timer 2', 2, [[SGP, 2, 3, 500]], 6],
    ['an arrival', 3, [[MVP, 0, 0, 100]], 1],
    [
      'a stall',
      15,
      [
        [SAP, 181, 0, 500],
        [ROR, 0, 0, 1000],
      ],
      1,
      (module) => module.control({ blocked: true }),
    ],
    ['a deviation', 21, [[SAP, 212, 0, 500]], 1, (module) => module.control({ turn: 0.1 })],
    [
      'the left switch',
      27,
      [
        [SGP, 27, 3, 1],
        [ROL, 0, 0, 1000],
      ],
      1,
    ],
    ['the right switch', 28, [[SGP, 28, 3, 1]], 1, toggle('rightSwitch', 1)],
    ['a short low on input 0', 39, [[SGP, 39, 3, 2]], 1, toggle('inputs', 1)],
    ['input 3', 42, [[SGP, 42, 3, 3]], 1, toggle('inputs', 8)],
    [
      'an edge that was not chosen',
      40,
      [[SGP, 40, 3, 2]],
      0,
      (module) => module.control({ inputs: 2 }),
    ],
    [
      'a timer with the master switch off',
      1,
      [
        [SGP, 1, 3, 100],
        [DI, 255],
      ],
      0,
    ],
  ];
  for (const [source, interrupt, setup, times, act] of sources) {
    it(`serves ${source} ${times} times, and returns to its wait`, async () => {
      const { run, wait, variable, send, module } = await rig({ stage: 'linear' });
      await run(counting(interrupt, ...setup), 1000);
      act?.(module);
      await wait(2100);
      assert.deepEqual([await variable(0), await send(135, 2)], [times, 7]);
      assert.equal(await send(135, 1), 0x01010008 + setup.length);
    });
  }

  it('serves the lower number first, and does not nest', async () => {
    const { run, wait, variable, module } = await rig();
    const handler = (digit) => [[WAIT, 0, 0, 1], [CALCV, 2, 0, 10], [CALCV, 0, 0, digit], [RETI]];
    const setup = (interrupt, at) => [
      [VECT, interrupt, 0, at],
      [SGP, interrupt, 3, 1],
      [EI, interrupt],
    ];
    const main = [...setup(40, 5), ...setup(39, 1), [EI, 255], [WAIT, 0, 0, 100]];
    await run([jump(9), ...handler(1), ...handler(2), ...main]);
    module.control({ inputs: 3 });
    await wait(100);
    assert.equal(await variable(0), 12);
  });
});
