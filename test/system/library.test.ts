import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { installed, ROOT, tarball, tempFolder } from './support/install';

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

describe("the library's types", () => {
  it('let the methods that once had no options serve as callbacks', async () => {
    const cwd = tempFolder('types');
    const install = await installed([await tarball(), '--omit=optional']);
    fs.symlinkSync(path.join(install, 'node_modules'), path.join(cwd, 'node_modules'));
    fs.writeFileSync(
      path.join(cwd, 'callbacks.mts'),
      `import type { TmclAxis } from 'node-red-contrib-tmcl';
      export const values = (axis: TmclAxis): Promise<number>[] => [
        ...['runCurrent'].map(axis.get),
        ...['GAP 6, 0'].map(axis.command),
        axis.move(1).then(axis.position),
      ];`,
    );
    const options = '--noEmit --strict --skipLibCheck --module nodenext --lib es2022'.split(' ');
    const tsc = [require.resolve('typescript/bin/tsc'), 'callbacks.mts', ...options];
    const { status, stdout } = spawnSync(process.execPath, tsc, { cwd, encoding: 'utf8' });
    assert.deepEqual({ status, stdout }, { status: 0, stdout: '' });
  });
});
