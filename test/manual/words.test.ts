import assert from 'node:assert/strict';
import manifest from '../../package.json';
import { readPages } from '../../scripts/manual/pages';
import { fieldsOf } from '../../src/editor/forms/form';
import { FORMS } from '../../src/editor/forms/forms';
import { catalogue, installEditor, read, ROOT } from '../editor/support';

describe("the manual's words", () => {
  installEditor();

  it('give each setting its label in the form, beside its key', () => {
    const texts = catalogue();
    const manual = readPages(ROOT).map(({ source }) => read(source));
    const pairs = manual.join('\n').replace(/ +\| /g, ' (').replaceAll('**', '');
    const missing = FORMS.flatMap((form) =>
      fieldsOf(form)
        .filter(({ name, defaults }) => name in defaults)
        .map(({ name }) => {
          const key = `fields.${name}.label`;
          return `${texts[`${form.node}.${key}`] ?? texts[`common.${key}`]} (\`${name}\``;
        })
        .filter((pair) => !pairs.includes(pair)),
    );
    assert.deepEqual(missing, []);
  });

  it('begin the changelog with this version', () => {
    assert.equal(/^## (.*)/m.exec(read('CHANGELOG.md'))![1], manifest.version);
  });
});
