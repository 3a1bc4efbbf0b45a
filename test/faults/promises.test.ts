import assert from 'node:assert/strict';
import { Exchange } from '../../src/lib/arbiter/exchange';
import { Ledger } from '../../src/lib/arbiter/ledger';
import { MotionQueue } from '../../src/lib/motor/queue';
import { sabotaged, SEED } from './support/sabotage';
import { newTally, simulate } from './support/simulate';

/** A run in which nothing works, or nothing goes wrong, would prove nothing: so each `meets` these. */
const ON_A_BAD_LINE = ['TMCL_TIMEOUT', 'TMCL_MODULE_RESTARTED'];
const RUNS = {
  'with binary framing': { framings: ['binary'], numRuns: 70, meets: ON_A_BAD_LINE },
  'with can framing': { framings: ['can'], numRuns: 30, meets: ON_A_BAD_LINE },
  'with ascii framing': { framings: ['ascii'], numRuns: 30, meets: ON_A_BAD_LINE },
  'when only the line and the power fail': {
    themes: ['noise', 'power'],
    numRuns: 60,
    meets: [...ON_A_BAD_LINE, 'TMCL_OUTCOME_UNKNOWN'],
  },
  'when only the machine fails': {
    themes: ['blocks', 'faults', 'sliders'],
    numRuns: 40,
    meets: ['TMCL_STALLED', 'TMCL_DEVIATION', 'TMCL_DRIVER_FAULT', 'TMCL_NO_SUPPLY'],
  },
};

describe('the thirteen promises, under random operations and faults', function () {
  this.timeout(300_000);

  for (const [name, { meets, ...run }] of Object.entries(RUNS)) {
    it(`hold ${name}`, async () => {
      const tally = newTally();
      await simulate({ ...run, seed: SEED, tally });
      for (const how of ['done', 'interrupted']) assert.ok(tally.endings[how] > run.numRuns, how);
      for (const how of meets) assert.ok(tally.endings[how] > 0, how);
    });
  }

  describe('are found broken', () => {
    it('with the fence turned off', async () => {
      const run = sabotaged(Ledger.prototype, 'fenceFor', () => () => [], { themes: ['noise'] });
      await assert.rejects(run, /Promise 5 is broken/);
    });

    it('with a relative move sent again after a lost reply', async () => {
      const resend = (onTimeout) =>
        function () {
          if (this.command.opcode === 4) this.rules = { ...this.rules, effect: 'idempotent' };
          return onTimeout.call(this);
        };
      const run = sabotaged(Exchange.prototype, 'onTimeout', resend, { themes: ['noise'] });
      await assert.rejects(run, /Promise 4 is broken: MVP REL.* ran twice/);
    });

    it('with a stop that cancels no waiting move, and the failure is shrunk', async () => {
      const skip = (endPending) =>
        function (result, which) {
          if (result.reason !== 'stopped') endPending.call(this, result, which);
        };
      await assert.rejects(
        sabotaged(MotionQueue.prototype, 'endPending', skip, { themes: [], shrinks: true }),
        (error) => {
          assert.match(error.message, /Promise 3 is broken: .* was sent after a stop/);
          assert.match(error.message, new RegExp(`seed: ${SEED}`));
          assert.ok(error.message.match(/"do":/g).length <= 4, 'little but a motion and a stop');
          return true;
        },
      );
    });
  });
});
