import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import manifest from '../../package.json';
import { blocksScripts, installed, npm, ROOT } from './support/install';
import { runOnKernel } from './support/kernel';
import { RUNTIMES } from './support/runtimes';

const LIMIT_MS = 360_000;
const RANGE = manifest.optionalDependencies.socketcan;
const NEWEST = RUNTIMES.at(-1)!;

function versionIn(folder: string): string {
  const file = path.join(folder, 'node_modules/socketcan/package.json');
  return JSON.parse(fs.readFileSync(file, 'utf8')).version;
}

async function newestSocketCan(): Promise<string> {
  const folder = await installed([`socketcan@${RANGE}`], NEWEST.node);
  if (await blocksScripts(NEWEST.node)) {
    await npm(['install-scripts', 'approve', 'socketcan'], folder, NEWEST.node);
    await npm(['rebuild', 'socketcan'], folder, NEWEST.node);
  }
  return folder;
}

async function passes(node: string, folder: string): Promise<void> {
  const suite = path.join(__dirname, 'support/vcan-suite.ts');
  const output = await runOnKernel(suite, { node, folder, limitMs: LIMIT_MS });
  assert.ok(output.includes(`SocketCAN ${versionIn(folder)}`), output);
  assert.match(output, /conformance: SocketCAN[^]* [1-9]\d+ passing/);
}

describe("the kernel's CAN stack passes the SocketCAN tests and the conformance suite", function () {
  this.timeout(2 * LIMIT_MS);
  let oldest, newest;

  // Side by side, since an emulated kernel is slow and uses one core.
  before(async () => {
    oldest = passes(process.execPath, ROOT);
    newest = newestSocketCan().then((folder) => passes(NEWEST.node, folder));
    await Promise.allSettled([oldest, newest]);
  });

  it(`with the oldest socketcan of ${RANGE}, on Node ${process.versions.node}`, async () => {
    assert.equal(`^${versionIn(ROOT)}`, RANGE);
    await oldest;
  });

  it(`with the newest socketcan for Node ${NEWEST.version}`, () => newest);
});
