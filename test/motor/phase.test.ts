import assert from 'node:assert/strict';
import { nextPhase } from '../../src/lib/motor/phase';

const EVENTS = 'taken commanded stopped failed ended doubted standing turning arrived'.split(' ');

/** `a` is the motion that has the motor, `b` the one that takes it, and `=` no change. */
// prettier-ignore
const TABLE = {
  'unknown':            ['starting:unknown:b', '=',         'braking:unowned',   'braking:fault',   '=',               '=',                  'resting',            'foreign',            'resting'],
  'resting':            ['starting:resting:b', '=',         'braking:unowned',   'braking:fault',   '=',               'unknown',            '=',                  'foreign',            '='],
  'foreign':            ['starting:foreign:b', '=',         'braking:unowned',   'braking:fault',   '=',               'unknown',            'resting',            '=',                  'resting'],
  'starting:unknown:a': ['starting:unknown:b', 'running:a', 'braking:unowned:a', 'braking:fault:a', 'unknown',         '=',                  'starting:resting:a', 'starting:foreign:a', 'starting:resting:a'],
  'starting:resting:a': ['starting:resting:b', 'running:a', 'braking:unowned:a', 'braking:fault:a', 'resting',         'starting:unknown:a', '=',                  'starting:foreign:a', '='],
  'starting:foreign:a': ['starting:foreign:b', 'running:a', 'braking:unowned:a', 'braking:fault:a', 'foreign',         'starting:unknown:a', 'starting:resting:a', '=',                  'starting:resting:a'],
  'starting:running:a': ['starting:running:b', 'running:a', 'braking:running:a', 'braking:fault:a', 'foreign',         '=',                  '=',                  '=',                  'starting:resting:a'],
  'running:a':          ['starting:running:b', '=',         'braking:running:a', 'braking:fault:a', 'foreign',         '=',                  '=',                  '=',                  'starting:resting:a'],
  'braking:running':    ['braking:running:b',  '=',         '=',                 'braking:fault',   '=',               'unknown',            '=',                  '=',                  'resting'],
  'braking:running:a':  ['braking:running:b',  '=',         '=',                 'braking:fault:a', 'braking:running', 'starting:unknown:a', '=',                  '=',                  'starting:resting:a'],
};

function parse(text) {
  const [is, ...rest] = text.split(':');
  if (is === 'starting') return { is, over: rest[0], motion: rest[1] };
  if (is === 'braking') return { is, from: rest[0], motion: rest[1] };
  return is === 'running' ? { is, motion: rest[0] } : { is };
}

const spell = ({ is, over, from, motion }) => [is, over, from, motion].filter(Boolean).join(':');

describe("a motor's phase", () => {
  for (const [phase, row] of Object.entries(TABLE)) {
    it(`goes from ${phase} as the table says`, () => {
      const next = EVENTS.map((is) => spell(nextPhase(parse(phase), { is, motion: 'b' })));
      assert.deepEqual(
        next,
        row.map((it) => (it === '=' ? phase : it)),
      );
    });
  }
});
