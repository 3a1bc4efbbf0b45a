import assert from 'node:assert/strict';
import { examine } from '../../src/lib/diagnosis/examine';
import { programmed } from '../program/support';
import { replyFrame } from '../support/workshop';

const MODULE = { address: 1, replyId: 2 };

describe('examining a module', () => {
  it('sends nothing storable if old firmware gives download mode as a plain 4', async () => {
    const { bus, wire, run, execute, sent } = await programmed();
    execute(132);
    wire.answer = (request, reply) => (request[1] === 135 ? replyFrame(100, 135, 4) : reply);
    assert.equal(await run(examine(bus.arbiter, MODULE)), undefined);
    assert.deepEqual(
      sent.filter((text) => !/^13[56] /.test(text)),
      [],
    );
  });

  it('does not take a memory pointer of 4 for download mode', async () => {
    const { bus, run, execute } = await programmed([[3], [3], [28]]);
    assert.equal(execute(135), 4);
    assert.notEqual(await run(examine(bus.arbiter, MODULE)), undefined);
  });
});
