import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { ROOT } from './support/install';
import { RUNTIMES } from './support/runtimes';

const MOCHA = require.resolve('mocha/bin/mocha.js');
const FILES = ['serial', 'serial-faults'].map((name) => path.join(__dirname, `${name}.test.ts`));
const LIMIT_MS = 110_000;

describe('the serial tests', () => {
  // On the Node that runs this file, they run by themselves.
  for (const { node, version } of RUNTIMES.filter((it) => it.version !== process.versions.node)) {
    it(`pass on Node ${version}`, () => {
      const options = { cwd: ROOT, encoding: 'utf8', timeout: LIMIT_MS } as const;
      const { status, stdout, stderr } = spawnSync(node, [MOCHA, ...FILES], options);
      assert.equal(status, 0, stdout + stderr);
      assert.match(stdout, / [1-9]\d+ passing/);
    });
  }
});
