import assert from 'node:assert/strict';
import path from 'node:path';
import { runOnKernel } from './support/kernel';

const LIMIT_MS = 360_000;

describe("the kernel's driver for FTDI adapters", () => {
  it('is set to low latency, and keeps other users out of the port', async () => {
    const program = path.join(__dirname, 'support/ftdi-check.ts');
    const output = await runOnKernel(program, { withFtdi: true, limitMs: LIMIT_MS });
    assert.match(output, /before: 16 ms, opens\s+open: 1 ms, EBUSY\s+closed: 1 ms, opens/);
  }).timeout(2 * LIMIT_MS);
});
