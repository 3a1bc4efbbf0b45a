import assert from 'node:assert/strict';
import { bytes } from '../support/hex';
import { useFlows } from './support/flows';

/** From module 9: GIO has succeeded with 1. */
const UNASKED = bytes('02 09 64 0F 00 00 00 01 7F');

describe('tmcl-bus', () => {
  const start = useFlows();

  it("logs once that another program's replies arrive, and goes on working", async () => {
    const flows = await start({ move: {} });
    flows.wire.tamper = (reply) => Buffer.concat([reply, UNASKED]);
    for (const payload of [100, 200]) await flows.ask('move', { payload });
    assert.equal(flows.log.filter((line) => /nobody here asked for/.test(line)).length, 1);
    assert.equal(flows.machine.state().position, 200);
  });
});
