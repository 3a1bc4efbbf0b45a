import assert from 'node:assert/strict';
import { Exchange } from '../../src/lib/arbiter/exchange';
import { Ledger } from '../../src/lib/arbiter/ledger';
import { Dispatcher } from '../../src/lib/motor/queue';
import { newTally, simulate } from './support/simulate';

const SEED = 1140;

describe('the eight promises, under random operations and faults', function () {
  this.timeout(300_000);

  for (const [framing, numRuns] of Object.entries({ binary: 120, can: 60, ascii: 60 })) {
    it(`hold with ${framing} framing`, async () => {
      const tally = newTally();
      await simulate({ framings: [framing], seed: SEED, numRuns, tally });
      // A run in which nothing works, or nothing goes wrong, would prove nothing.
      const expected = ['done', 'interrupted', 'TMCL_TIMEOUT', 'TMCL_MODULE_RESTARTED'];
      for (const how of expected) assert.ok(tally.endings[how] > numRuns / 2, how);
      assert.ok(tally.endings.TMCL_OUTCOME_UNKNOWN > 0);
    });
  }

  describe('are found broken', () => {
    async function sabotaged(prototype, method, replace, options = { endOnFailure: true }) {
      const original = prototype[method];
      prototype[method] = replace(original);
      try {
        await simulate({ framings: ['binary'], seed: SEED, numRuns: 1000, ...options });
      } finally {
        prototype[method] = original;
      }
    }

    it('with the fence turned off', async () => {
      const run = sabotaged(Ledger.prototype, 'fenceFor', () => () => []);
      await assert.rejects(run, /Promise 5 is broken/);
    });

    it('with a relative move sent again after a lost reply', async () => {
      const resend = (onTimeout) =>
        function () {
          if (this.command.opcode === 4) this.rules = { ...this.rules, effect: 'idempotent' };
          return onTimeout.call(this);
        };
      const run = sabotaged(Exchange.prototype, 'onTimeout', resend);
      await assert.rejects(run, /Promise 4 is broken: MVP REL.* ran twice/);
    });

    it('with a stop that cancels no waiting move, and the failure is shrunk', async () => {
      const skip = (endPending) =>
        function (result) {
          if (result.reason !== 'stopped') endPending.call(this, result);
        };
      await assert.rejects(sabotaged(Dispatcher.prototype, 'endPending', skip, {}), (error) => {
        assert.match(error.message, /Promise 3 is broken: .* was sent after a stop/);
        assert.match(error.message, new RegExp(`seed: ${SEED}`));
        assert.ok(error.message.match(/"do":/g).length <= 4, 'little but a motion and a stop');
        return true;
      });
    });
  });
});
