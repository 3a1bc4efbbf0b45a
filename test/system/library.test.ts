import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { installed, ROOT, tarball } from './support/install';

describe("the manual's library example", () => {
  it('prints what its comments say, from the packed package, and then exits', async () => {
    const cwd = await installed([await tarball(), '--omit=optional']);
    const [, example] = /```js\n([^]*?)```/.exec(
      fs.readFileSync(path.join(ROOT, 'docs/library.md'), 'utf8'),
    )!;
    const promised = Array.from(example.matchAll(/console\.log.*\/\/ (.*)/g), ([, text]) => text);
    const env = { ...process.env, FORCE_COLOR: '0' };
    const printed = execFileSync(process.execPath, ['-e', example], { cwd, env, encoding: 'utf8' });
    assert.deepEqual(printed.trim().split('\n'), promised);
  });
});
