import assert from 'node:assert/strict';
import path from 'node:path';
import { build } from 'esbuild';
import { runWithCanKernel } from './support/can-kernel';
import { ROOT, tempFolder } from './support/install';

const LIMIT_MS = 360_000;

describe("the kernel's CAN stack", () => {
  it('passes the SocketCAN tests and the conformance suite on vcan', async () => {
    // One plain file, since compiling or loading many is slow under emulation.
    const outfile = path.join(tempFolder('vcan'), 'suite.cjs');
    await build({
      entryPoints: [path.join(__dirname, 'support/vcan-suite.ts')],
      outfile,
      bundle: true,
      platform: 'node',
      external: ['mocha', 'socketcan'],
    });
    const modules = `NODE_PATH=${path.join(ROOT, 'node_modules')}`;
    const command = ['env', modules, process.execPath, '--expose-gc', outfile];
    const output = await runWithCanKernel(command, LIMIT_MS);
    assert.match(output, /conformance: SocketCAN[^]* [1-9]\d+ passing/);
  }).timeout(2 * LIMIT_MS);
});
