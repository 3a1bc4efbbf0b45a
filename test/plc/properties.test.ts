import assert from 'node:assert/strict';
import fc from 'fast-check';
import { advance, afterDeploy, START } from '../../src/lib/plc/handshake';
import { readImage } from '../../src/lib/plc/image';
import { assertNear } from '../shaft/support';
import { cell, CYCLE_MS, flagOf } from './support';

const SEED = 1140;
const [ENABLE, EXECUTE, RESET, JOGS] = [1, 2, 8, 0b1100000];

const image = (bits, heartbeat, mode = 2) => ({
  is: 'image',
  command: readImage([bits, mode, 0, mode, 0, 0, 0, heartbeat], {
    scale: 1,
    wordOrder: 'highFirst',
  }).command,
});
const BLANK = image(0, 0, 0);

/** Gives the state at the end, and how many motions were started. */
function play(events, state = START) {
  let starts = 0;
  for (const event of events) {
    const step = advance(state, event);
    state = step.state;
    starts += step.effects.filter(({ is }) => is === 'start').length;
  }
  return { state, starts };
}

const trip = (state) => play([{ is: 'silence', error: new Error('silent') }], state).state;

const risesOf = (levels) => levels.filter((it, index) => it && levels[index - 1] === false).length;

/** What the network does behind an image: it repeats it, and brings copies from so many cycles ago. */
const mishap = fc.record({
  copies: fc.integer({ min: 1, max: 3 }),
  late: fc.array(fc.integer({ min: 1, max: 30 }), { maxLength: 3 }),
});

const anyEvent = fc.oneof(
  fc.tuple(fc.nat(127), fc.nat(5), fc.nat(6)).map((it) => image(...it)),
  fc.record({
    is: fc.constant('ended'),
    id: fc.nat(3),
    outcome: fc.constantFrom('done', 'aborted', new Error('failed')),
  }),
);

describe('the PLC handshake, for any run of images', () => {
  it('starts once for each rising edge, however often, late or doubled an image comes', () => {
    const cycles = fc.array(fc.tuple(fc.boolean(), mishap), { maxLength: 60, size: 'max' });
    fc.assert(
      fc.property(cycles, fc.constantFrom(1, 32_750, 65_520), (drawn, first) => {
        const levels = [false, false, false, false, ...drawn.map(([level]) => level)];
        const sent = levels.map((it, index) =>
          image(it ? ENABLE | EXECUTE : ENABLE, (first + index) & 0xffff),
        );
        const arrived = sent.flatMap((it, index) => {
          const { copies = 1, late = [] } = drawn[index - 4]?.[1] ?? {};
          const old = late.flatMap((ago) => Array(copies).fill(sent[Math.max(0, index - ago)]));
          return [...Array(copies).fill(it), ...old, it];
        });
        assert.equal(play(arrived).starts, risesOf(levels));
      }),
      { seed: SEED, numRuns: 200 },
    );
  });

  it('runs nothing twice when its last images come again in order, also after a deploy or a trip', () => {
    const replay = fc.record({
      images: fc.integer({ min: 1, max: 40 }),
      after: fc.constantFrom((state) => state, afterDeploy, trip),
    });
    const levels = fc.array(fc.boolean(), { minLength: 10, maxLength: 40 });
    fc.assert(
      fc.property(
        levels,
        fc.constantFrom(200, 32_750),
        replay,
        (drawn, first, { images, after }) => {
          const sent = drawn.map((it, n) => image(ENABLE | (it ? EXECUTE | RESET : 0), first + n));
          assert.equal(play(sent.slice(-images), after(play(sent).state)).starts, 0);
        },
      ),
      { seed: SEED, numRuns: 200 },
    );
  });

  it('runs nothing twice for a copy that is thousands of counts old', () => {
    const low = [1, 2, 3, 4].map((count) => image(ENABLE, 9000 + count));
    const high = (count) => image(ENABLE | EXECUTE, count);
    assert.equal(play([...low, high(9005), high(15_000), low[0], high(15_001)]).starts, 1);
  });

  it('loses no command to a heartbeat that toggles, counts down or has a short range', () => {
    const heartbeats = [
      (n) => n % 2,
      (n) => -n & 0xffff,
      (n) => n % 10,
      (n) => (250 + n) % 256,
      (n) => (n * 50) % 256,
      (n) => (32_750 + n) % 32_768,
    ];
    const levelsHeld = fc.array(fc.boolean(), { maxLength: 30, size: 'max' });
    fc.assert(
      fc.property(levelsHeld, fc.constantFrom(...heartbeats), (drawn, heartbeat) => {
        const levels = drawn.flatMap((level) => Array(4).fill(level));
        const images = levels.map((it, n) => image(it ? ENABLE | EXECUTE : ENABLE, heartbeat(n)));
        assert.equal(play(images).starts, risesOf(levels));
      }),
      { seed: SEED },
    );
  });

  it('starts nothing from bits that are high after a start, a deploy, a trip or empty registers', () => {
    const breaks = [
      () => START,
      afterDeploy,
      trip,
      (state) => play([BLANK], afterDeploy(state)).state,
      (state) => play([BLANK], state).state,
      (state) =>
        play([...[50, 51, 52, 53].map((count) => image(ENABLE, count)), BLANK], state).state,
    ];
    const later = fc.array(fc.nat(127), { minLength: 1 });
    fc.assert(
      fc.property(
        ...[fc.array(anyEvent), fc.constantFrom(...breaks), fc.nat(127), later],
        (past, interrupt, held, noise) => {
          const starters = EXECUTE | JOGS;
          const images = noise.map((bits, n) =>
            image((bits & ~starters) | (held & starters), 9 + n),
          );
          assert.equal(play(images, interrupt(play(past).state)).starts, 0);
        },
      ),
      { seed: SEED, numRuns: 500 },
    );
  });

  it('obeys a stop in any image, and keeps an error until a reset', () => {
    fc.assert(
      fc.property(fc.array(anyEvent, { maxLength: 40, size: 'max' }), (events) => {
        let state = START;
        for (const event of events) {
          const { state: next, effects } = advance(state, event);
          const { enable = true, stop, reset } = event.command ?? {};
          if (stop || !enable) assert.equal(next.isHeld, true);
          if (state.task.is === 'error' && !reset) {
            assert.equal(next.task, state.task);
            assert.ok(effects.every(({ is }) => is !== 'start'));
          }
          state = next;
        }
      }),
      { seed: SEED, numRuns: 200 },
    );
  });
});

describe('the shaft under a PLC, for any run of images', () => {
  it('goes each distance once, and is there when the answer is done', async () => {
    const distances = fc.array(fc.constantFrom(-1, -0.5, 0.25, 1), { minLength: 2, maxLength: 4 });
    await fc.assert(
      fc.asyncProperty(distances, fc.infiniteStream(mishap), async (steps, mishaps) => {
        const { machine, plc } = await cell();
        const sent = [];
        const cycle = async (changes) => {
          await machine.wait(CYCLE_MS);
          const { copies, late } = mishaps.next().value;
          const status = plc.send(changes);
          sent.unshift(plc.image);
          for (const ago of [...Array(copies - 1).fill(0), ...late])
            plc.link.exchange(sent[ago % sent.length]);
          return flagOf(status);
        };
        let expected = 0;
        for (const target of steps) {
          expected += target;
          let flag = await cycle({ mode: 2, target, execute: true });
          while (flag === 'busy') flag = await cycle();
          assert.deepEqual([flag, machine.mmPerSecond()], ['done', 0]);
          assertNear(machine.mm(), expected, 1e-6);
          assert.equal(await cycle({ execute: false }), 'idle');
        }
        await plc.cycle(100);
        assertNear(machine.mm(), expected, 1e-6);
      }),
      { seed: SEED, numRuns: 12 },
    );
  });

  it('comes to rest when the PLC falls silent, and stays there when it is back', async () => {
    const changes = fc.oneof(
      fc.record({
        execute: fc.boolean(),
        mode: fc.nat(3),
        target: fc.integer({ min: -40, max: 40 }),
      }),
      fc.record({ jogPositive: fc.boolean(), velocity: fc.integer({ min: -20, max: 20 }) }),
      fc.record({ pause: fc.boolean(), reset: fc.boolean(), override: fc.nat(200) }),
    );
    let wereTurning = 0;
    await fc.assert(
      fc.asyncProperty(fc.array(changes, { maxLength: 6 }), async (past) => {
        const { machine, plc } = await cell({}, { watchdogMs: 100 });
        await plc.cycle(40, { jogPositive: true });
        for (const it of past) assert.doesNotMatch(flagOf(await plc.cycle(40, it)), /,/);
        await machine.wait(90);
        if (machine.mmPerSecond() !== 0) wereTurning++;
        await machine.wait(160);
        const seen = machine.watch();
        plc.send({ mode: 3, velocity: 10, execute: true, jogPositive: true, pause: false });
        plc.reset();
        assert.equal(flagOf(await plc.cycle(100)), 'idle');
        assert.equal(seen.fastest, 0);
      }),
      { seed: SEED, numRuns: 20 },
    );
    assert.ok(wereTurning >= 5, `Only ${wereTurning} runs had a motion to stop`);
  });
});
