import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import type Manifest from '../../package.json';
import { tarball, tempFolder } from './support/install';

/** Besides compiled code and its types. */
const ASSETS = [
  /^(package\.json|README\.md|CHANGELOG\.md|LICENSE)$/,
  /^dist\/(nodes|routes)\/[\w-]+\.html$/,
  /^dist\/nodes\/icons\/tmcl-[\w-]+\.svg$/,
  /^dist\/(nodes|routes)\/locales\/[\w-]+\/[\w-]+\.(html|json)$/,
  /^examples\/[\w -]+\.json$/,
  /^resources\/[\w-]+\.(js|css)$/,
  /^resources\/manual\/[\w/-]+\.(html|css|png|svg|gif|jpg|webp)$/,
  /^resources\/uplot-license\.txt$/,
];

describe('the tarball', () => {
  let root: string;
  let files: string[];
  let manifest: typeof Manifest;
  const read = (file: string) => fs.readFileSync(path.join(root, file), 'utf8');

  /** The files with that ending which the first ones import, however indirectly. */
  function reachedFrom(first: string[], ending: string): Set<string> {
    const reached = new Set(first);
    for (const file of reached) {
      for (const [, target] of read(file).matchAll(/(?:require\(|import\(|from )["'](\.[^"']+)/g)) {
        reached.add(path.join(path.dirname(file), target.replace(/\.js$/, '')) + ending);
      }
    }
    return reached;
  }

  before(async () => {
    root = tempFolder('unpacked');
    const listing = execFileSync('tar', ['xvzf', await tarball(), '--strip=1', '-C', root]);
    files = `${listing}`.match(/(?<=^package\/).+/gm)!;
    manifest = JSON.parse(read('package.json'));
  });

  it('holds only assets, and code that is loaded', () => {
    const { main, bin, 'node-red': red } = manifest;
    const entries = [main, ...[bin, red.nodes, red.plugins].flatMap(Object.values)];
    const loaded = reachedFrom(entries, '.js');
    const rest = files.filter((file) => !loaded.has(file) && !file.endsWith('.d.ts'));
    assert.deepEqual(
      rest.filter((file) => !ASSETS.some((pattern) => pattern.test(file))),
      [],
    );
  });

  it('holds the types of the library API, and no others', () => {
    const needed = reachedFrom([manifest.types], '.d.ts');
    assert.deepEqual(
      files.filter((file) => file.endsWith('.d.ts') && !needed.has(file)),
      [],
    );
  });

  it("has what the flow library's scorecard asks of a manifest", () => {
    assert.equal(manifest.license, 'MIT');
    assert.ok(files.includes('LICENSE') && files.includes('README.md'), 'LICENSE and README.md');
    assert.ok(manifest.keywords.includes('node-red'));
    assert.ok(Object.keys(manifest.dependencies).length <= 6);
    assert.match(manifest['node-red'].version, /^>=4\.1(\.0)?$/);
    // No upper bound, and not above Node 22, the least that Node-RED 5 runs on.
    assert.match(manifest.engines.node, /^>=(20|22)$/);
  });

  it('registers each type as the scorecard reads it: inline, by a literal name and category', () => {
    for (const [name, file] of Object.entries(manifest['node-red'].nodes)) {
      const html = read(file.replace(/js$/, 'html'));
      const [, script] = /<script type="text\/javascript">(.*?)<\/script>/s.exec(html)!;
      const call = `^\\s*RED\\.nodes\\.registerType\\('tmcl-${name}', \\{[^{}]*category: '\\w+'`;
      assert.match(script, new RegExp(call));
    }
  });
});
