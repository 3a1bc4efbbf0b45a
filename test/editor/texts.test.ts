import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import manifest from '../../package.json';
import { fieldsOf, fieldText } from '../../src/editor/forms/form';
import { FORMS } from '../../src/editor/forms/forms';
import { findText } from '../../src/editor/shared/text';
import { catalogue, flatten, installEditor, read, ROOT } from './support';

const NODES = Object.keys(manifest['node-red'].nodes);
const files = (language: string) => fs.readdirSync(path.join(ROOT, 'locales', language));

function sourcesIn(folder: string): string {
  return fs
    .readdirSync(path.join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => read(`${folder}/${file}`))
    .join('\n');
}

function matches(text: string, pattern: RegExp): string[] {
  return [...new Set(Array.from(text.matchAll(pattern), (match) => match[1] ?? match[0]))].sort();
}

describe('editor texts', () => {
  installEditor();

  it('has a form, an icon and a help page for every node', () => {
    assert.deepEqual(
      FORMS.map(({ node }) => node),
      NODES,
    );
    for (const node of NODES) {
      assert.match(read(`src/nodes/${node}.html`), new RegExp(`icon: 'tmcl-${node}.svg'`));
      assert.match(read(`icons/tmcl-${node}.svg`), /viewBox="0 0 40 60"/);
      assert.match(read(`locales/en-US/${node}.md`), /^\w.*\n\n[^]*### Details/);
    }
  });

  it('has the same files in German as in English', () => {
    assert.deepEqual(files('de'), files('en-US'));
  });

  it('has the same keys and placeholders in German as in English', () => {
    const outline = (language: string, file: string) =>
      Object.entries(flatten(JSON.parse(read(`locales/${language}/${file}`))))
        .map(([key, text]) => [key, ...matches(text, /__\w+?__/g)].join(' '))
        .sort();
    for (const file of files('en-US').filter((name) => name.endsWith('.json'))) {
      assert.deepEqual(outline('de', file), outline('en-US', file));
    }
  });

  it('has help with the same sections, properties and names in both languages', () => {
    const outline = (language: string, node: string) => {
      const help = read(`locales/${language}/${node}.md`);
      return {
        paragraphs: help.split('\n\n').length,
        properties: matches(help, /^ *: (.*?\)) :/gm),
        code: matches(help, /`[^`\n]+`/g),
      };
    };
    for (const node of NODES) assert.deepEqual(outline('de', node), outline('en-US', node));
  });

  it('keeps colons out of the property lists, where Node-RED would end the list', () => {
    for (const language of ['en-US', 'de']) {
      for (const node of NODES) {
        assert.doesNotMatch(read(`locales/${language}/${node}.md`), /^ *:.*:.*:/m);
      }
    }
  });

  it('has every text that the editor code names', () => {
    const source = sourcesIn('src/editor');
    const keys = matches(source, /\btext\('([^']+)'/g);
    assert.ok(keys.length > 30);
    assert.deepEqual(
      keys.filter((key) => !findText(key)),
      [],
    );
    const known = Object.keys(catalogue());
    const prefixes = matches(source, /\b(?:text|findText)\(`([\w-]+\.[\w.]*)\$/g).filter(
      (prefix) => !/^(hints|options)\./.test(prefix),
    );
    assert.deepEqual(
      prefixes.filter((prefix) => !known.some((key) => key.startsWith(prefix))),
      [],
    );
  });

  it('has a label for every node and field, and words for every option that is not a name', () => {
    for (const form of FORMS) {
      assert.ok(findText(`${form.node}.name`), form.node);
      for (const field of fieldsOf(form)) {
        const words = (field.options ?? []).filter((option) => /^[a-z]*$/i.test(option));
        for (const key of ['label', ...words.map((option) => `options.${option || 'blank'}`)]) {
          assert.ok(fieldText(form, field, key), `${form.node}.${field.name}.${key}`);
        }
      }
    }
  });

  it('has no text for a field or option that does not exist', () => {
    for (const key of Object.keys(catalogue())) {
      const [, node, name, option] = /^([\w-]+)\.fields\.(\w+)\.\w+(?:\.(.+))?/.exec(key) ?? [];
      if (!node) continue;
      const fields = FORMS.filter((form) => [form.node, 'common'].includes(node)).flatMap(fieldsOf);
      const field = fields.find((it) => it.name === name);
      assert.ok(field && (!option || field.options?.includes(option.replace('blank', ''))), key);
    }
  });
});
