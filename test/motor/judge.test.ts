import assert from 'node:assert/strict';
import { checkOrder, judge, judgeForeign } from '../../src/lib/motor/judge';

const MOVE = { kind: 'position', target: 1000 };
const TURN = { kind: 'velocity', velocity: 500 };
const STOP = { kind: 'stop' };
const SEARCH = { kind: 'search' };
const GUARDED = { stall: true, deviation: [] };
const ENCODER = { stall: false, deviation: [{ counter: 'encoderPosition', limit: 100 }] };

/** What a module answers that holds the move, and has flags that show no stall. */
const MOVING = { targetPosition: 1000, rampMode: 0, maxVelocity: 1000, faults: 1 };
const STOPPED = { ...MOVING, rampMode: 2, targetVelocity: 0 };
/** Firmware without flags, with the stall guard on. */
const FLAGLESS = { faults: 0, stopOnStallVelocity: 50 };

function facts({ position = 400, velocity = 0, ...others } = {}) {
  return {
    sample: { position, velocity, atMs: 0 },
    ...{ stoodMs: 0, deadStopFrom: 0, mayCreep: false, reversalMs: 5, wasHeld: false },
    guards: { stall: false, deviation: [] },
    ...others,
  };
}

function hear(inquiry, answers) {
  const asked = [];
  for (let step = inquiry.next(); ; step = inquiry.next(answers[step.value])) {
    if (step.done) return { verdict: step.value.is ?? step.value, asked };
    asked.push(step.value);
  }
}

// prettier-ignore
const CASES = [
  ['a move that passes through its target', MOVE, { position: 1000, velocity: 30 }, MOVING, 'underway'],
  ['a move that stands on its target', MOVE, { position: 1000 }, MOVING, 'arrived'],
  ['a move that stands a microstep short', MOVE, { position: 999 }, MOVING, 'held'],
  ['an arrival that the encoder denies', MOVE, { position: 1000, guards: ENCODER }, { faults: 0, encoderPosition: 899 }, 'deviation'],
  ['an arrival that the encoder just allows', MOVE, { position: 1000, guards: ENCODER }, { faults: 0, encoderPosition: 900 }, 'arrived'],
  ['a move before a switch', MOVE, {}, { ...MOVING, rightSwitch: 1 }, 'limitSwitch'],
  ['a move away from a switch', MOVE, {}, { ...MOVING, leftSwitch: 1 }, 'held'],
  ['a move before a disabled switch', MOVE, {}, { ...MOVING, rightSwitch: 1, rightSwitchDisable: 1 }, 'held'],
  ['a move with no speed', MOVE, {}, { ...MOVING, maxVelocity: 0 }, 'noSpeed'],
  ['a target that was never held', MOVE, {}, { ...MOVING, targetPosition: 7 }, 'notHeld'],
  ['a target that was held', MOVE, { wasHeld: true }, { ...MOVING, targetPosition: 7 }, 'replaced'],
  ["a program's target", MOVE, {}, { ...MOVING, targetPosition: 7, programState: 1 }, 'replaced'],
  ["another's stop", MOVE, {}, STOPPED, 'stopped'],
  ['a stop under the guard, with no flags', MOVE, {}, { ...STOPPED, ...FLAGLESS }, 'stall'],
  ['a garbled mode in a reversal', MOVE, { guards: GUARDED, stoodMs: 5 }, { ...MOVING, ...FLAGLESS, rampMode: 144 }, 'halted'],
  ['a garbled mode after that', MOVE, { guards: GUARDED, stoodMs: 6 }, { ...MOVING, ...FLAGLESS, rampMode: 144 }, 'stall'],
  ['a garbled mode and a long standstill', MOVE, { stoodMs: 1001 }, { ...MOVING, rampMode: 144 }, 'standsStill'],
  ['a rotation at another speed', TURN, {}, { ...STOPPED, targetVelocity: 9 }, 'notHeld'],
  ['a stop at rest', STOP, {}, STOPPED, 'rests'],
  ['a stop in the last unit of a gentle ramp', STOP, { mayCreep: true }, STOPPED, 'underway'],
  ['a stop that came too soon for its ramp', STOP, { guards: GUARDED, deadStopFrom: 900 }, STOPPED, 'stall'],
  ['the same at a switch', STOP, { guards: GUARDED, deadStopFrom: 900 }, { ...STOPPED, rightSwitch: 1 }, 'rests'],
  ['a search that has ended', SEARCH, {}, { searchStatus: 0, faults: 1 }, 'rests'],
  ['a search that turns round', SEARCH, { stoodMs: 20 }, { searchStatus: 1, ...FLAGLESS }, 'underway'],
  ['a busy search that stands', SEARCH, { stoodMs: 250 }, { searchStatus: 1, ...FLAGLESS }, 'stall'],
];

describe('the judge of a motion', () => {
  for (const [name, order, given, answers, verdict] of CASES) {
    it(`finds ${name}: ${verdict}`, () => {
      assert.equal(hear(judge(order, facts(given)), answers).verdict, verdict);
    });
  }

  it('asks nothing of a motor that turns or has arrived', () => {
    for (const given of [{ velocity: 1 }, { position: 1000 }])
      assert.deepEqual(hear(judge(MOVE, facts(given)), MOVING).asked, []);
  });

  it('leaves a dead stop to the next look, and calls a ramped one a stop', () => {
    const verdictAt = (actualVelocity) =>
      hear(checkOrder(MOVE, true), { ...STOPPED, actualVelocity }).verdict;
    assert.deepEqual([0, 300].map(verdictAt), ['halted', 'stopped']);
  });

  it('takes no stop of others for a stall if it was seen to slow down', () => {
    const verdictIf = (wasSlowing) =>
      hear(judgeForeign(facts(), wasSlowing), { ...STOPPED, ...FLAGLESS }).verdict;
    assert.deepEqual([true, false].map(verdictIf), ['rests', 'stall']);
  });
});
