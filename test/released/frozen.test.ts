/**
 * Each folder here stands for what users wrote for one release, and passed on that release.
 * test/system/released.test.ts runs it. If that fails, mend the package and not these files.
 */
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

const CHECKSUMS = {
  '0.1.0': '49c426f2838f98dfb0bc04345fee7014ff9d3de75fc1f126a5b17949e488bf1a',
};

function checksumOf(folder: string): string {
  const hash = createHash('sha256');
  const names = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' });
  for (const name of names.map((it) => it.replaceAll(path.sep, '/')).sort()) {
    const file = path.join(folder, name);
    if (!fs.statSync(file).isFile()) continue;
    // Git may check text out with either kind of line end.
    hash.update(`${name}\0${fs.readFileSync(file, 'latin1').replaceAll('\r\n', '\n')}\0`);
  }
  return hash.digest('hex');
}

describe('the files of past releases', () => {
  it('are as they were frozen', () => {
    const releases = fs.readdirSync(__dirname).filter((name) => /^\d/.test(name));
    const found = releases.map((name) => [name, checksumOf(path.join(__dirname, name))]);
    assert.deepEqual(Object.fromEntries(found), CHECKSUMS);
  });
});
