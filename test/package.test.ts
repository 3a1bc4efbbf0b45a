import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import * as library from '../src';
import { ERROR_CODES } from '../src/lib/errors';
import { FORMS } from '../src/editor/forms/forms';
import { fieldsOf } from '../src/editor/forms/form';
import { installEditor, read, ROOT } from './editor/support';

const filesIn = (folder: string, ending: string) =>
  fs
    .readdirSync(path.join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith(ending))
    .map((file) => path.posix.join(folder, ...file.split(path.sep)));

describe('the source', () => {
  it('exports the library API and nothing else', () => {
    assert.deepEqual(Object.keys(library).sort(), ['TmclError', 'createBus', 'runSequence']);
  });

  it('has no import cycles, not even of types', () => {
    const files = filesIn('src', '.ts');
    const importsOf = (file: string) =>
      ts
        .preProcessFile(read(file))
        .importedFiles.map(({ fileName }) => `${path.posix.join(file, '..', fileName)}.ts`)
        .filter((imported) => files.includes(imported));
    const [cycles, visited] = [[] as string[], new Set<string>()];
    const visit = (file: string, trail: string[]) => {
      if (trail.includes(file))
        cycles.push([...trail.slice(trail.indexOf(file)), file].join(' > '));
      if (visited.has(file)) return;
      visited.add(file);
      for (const imported of importsOf(file)) visit(imported, [...trail, file]);
    };
    for (const file of files) visit(file, []);
    assert.ok(importsOf('src/index.ts').includes('src/lib/api/bus.ts'));
    assert.deepEqual(cycles, []);
  });

  it('has words for every error code in a status, all under 20 characters', () => {
    for (const language of ['en-US', 'de']) {
      const { status } = JSON.parse(read(`locales/${language}/runtime.json`));
      assert.deepEqual(
        ERROR_CODES.filter((code) => !status[code]),
        [],
      );
      assert.doesNotMatch(JSON.stringify(status), /:"[^"]{20,}"/);
    }
  });
});

describe('the manual', () => {
  installEditor();
  const pages = ['README.md', ...filesIn('docs', '.md')];
  const anchorsOf = (page: string) =>
    Array.from(read(page).matchAll(/^#+ (.*)/gm), ([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

  it('links only to pages and headings that exist', () => {
    for (const page of pages) {
      for (const [link, file, anchor] of read(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)) {
        const target = file ? path.posix.join(page, '..', decodeURI(file)) : page;
        assert.ok(fs.existsSync(path.join(ROOT, target)), `${page}: ${link}`);
        assert.ok(!anchor || anchorsOf(target).includes(anchor), `${page}: ${link}`);
      }
    }
  });

  it('lists every page in the README', () => {
    assert.deepEqual(
      pages.slice(1).filter((page) => !read('README.md').includes(`(${page})`)),
      [],
    );
  });

  it('explains every error code', () => {
    assert.deepEqual(
      ERROR_CODES.filter((code) => !read('docs/errors.md').includes(code)),
      [],
    );
  });

  it('names every setting of every form', () => {
    const manual = pages.map(read).join();
    const settings = FORMS.flatMap(fieldsOf).flatMap(({ name, defaults }) =>
      name in defaults ? name : [],
    );
    assert.deepEqual(
      settings.filter((name) => name !== 'name' && !manual.includes(`\`${name}\``)),
      [],
    );
  });
});
