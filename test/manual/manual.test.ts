import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import manifest from '../../package.json';
import { helpLinks, placeOf } from '../../scripts/manual/help-links';
import { readPages } from '../../scripts/manual/pages';
import { writeManual } from '../../scripts/manual/write';
import { ROOT } from '../editor/support';

describe('the built manual', () => {
  let scratch;
  before(() => (scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'tmcl-manual-'))));
  after(() => fs.rmSync(scratch, { recursive: true }));

  /** Builds it where the editor, if it stood at `editor`, would find it. */
  function build(root) {
    const home = fs.mkdtempSync(path.join(scratch, 'editor-'));
    const folder = path.join(home, 'resources', manifest.name, 'manual');
    const pages = readPages(root);
    writeManual(root, pages, folder);
    const read = (file) => fs.readFileSync(path.resolve(folder, file), 'utf8');
    const isDead = (href, from) => {
      const url = new URL(href, pathToFileURL(from));
      if (url.protocol !== 'file:') return false;
      const file = fileURLToPath(url);
      if (!file.startsWith(folder) || !fs.existsSync(file)) return true;
      return url.hash !== '' && !read(file).includes(` id="${decodeURI(url.hash.slice(1))}"`);
    };
    const files = fs.readdirSync(folder, { recursive: true }).filter((it) => it.endsWith('.html'));
    const deadLinks = files.flatMap((file) =>
      Array.from(read(file).matchAll(/ (?:href|src)="([^"]*)"/g), ([, href]) => href)
        .filter((href) => isDead(href, path.join(folder, file)))
        .map((href) => `${path.basename(file)}: ${href}`),
    );
    return { pages, files, read, deadLinks, isDead, editor: path.join(home, 'index.html') };
  }

  describe('of this project', () => {
    let manual;
    before(() => (manual = build(ROOT)));

    it('has no dead link, anchor or picture, and loads nothing from the network', () => {
      assert.deepEqual(manual.deadLinks, []);
      for (const file of manual.files) assert.doesNotMatch(manual.read(file), / src="\w*:?\/\//);
    });

    it("is linked from every node's help, in every language", () => {
      for (const type of Object.keys(manifest['node-red'].nodes).map((node) => `tmcl-${node}`)) {
        assert.ok(placeOf(type, manual.pages), `Add ${type} to scripts/manual/help-links.ts.`);
        for (const language of fs.readdirSync(path.join(ROOT, 'locales'))) {
          const hrefs = helpLinks(type, language, manual.pages).match(/(?<=\]\()[^)]+/g);
          const dead = hrefs.filter((href) => manual.isDead(href, manual.editor));
          assert.deepEqual(dead, [], `Correct ${type} in scripts/manual/help-links.ts.`);
        }
      }
    });
  });

  it('takes pages from any depth, with their links, anchors and pictures', () => {
    const root = path.join(scratch, 'project');
    const files = {
      'README.md': '# Front\n\n[in](docs/deep/inner.md#the-tmcl-new-node) [lost](docs/lost.md)',
      'docs/deep/inner.md':
        '# A < B\n\n## The `tmcl-new` node\n\n![](../a.png) [home](../../README.md#front) [no](#gone) [`code`](../../src/a.ts)',
      'docs/a.png': 'picture',
    };
    fs.mkdirSync(path.join(root, 'docs/deep'), { recursive: true });
    for (const [file, text] of Object.entries(files)) fs.writeFileSync(path.join(root, file), text);
    const { pages, read, deadLinks } = build(root);
    assert.deepEqual(deadLinks.sort(), ['index.html: docs/lost.html', 'inner.html: #gone']);
    assert.equal(read('docs/a.png'), 'picture');
    assert.match(read('docs/deep/inner.html'), /<title>A &#60; B[^]*<\/a> <code>code<\/code><\/p>/);
    assert.equal(placeOf('tmcl-new', pages), 'docs/deep/inner.md#the-tmcl-new-node');
    assert.equal(placeOf('tmcl-ne', pages), undefined);
  });
});
