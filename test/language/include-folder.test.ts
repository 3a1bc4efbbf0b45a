import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { assemble, assembleOrThrow } from '../../src/lib/language/assembler';
import { folderIncludes, unconfinedIncludes } from '../../src/lib/language/include-folder';

describe('include folder', () => {
  let root;
  const at = (name) => path.join(root, name);
  const valueFrom = (name, include = folderIncludes(at('programs'))) =>
    assembleOrThrow(`#include ${name}\nCOMP k`, { include })[0].value;

  before(() => {
    root = mkdtempSync(path.join(tmpdir(), 'tmcl-include-'));
    const files = {
      'programs/Pins.INC': Buffer.from('\ufeffk = 1', 'utf16le'),
      'programs/Lib/near.inc': '#include value.inc',
      'programs/Lib/value.inc': 'k = 2',
      'programs/value.inc': 'k = 3',
      'programs/Lib/up.inc': '#include ..\\value.inc',
      'programs/Lib/top.inc': '#include pins.inc',
      'programs/TMCLParam.tmc': 'k = 4',
      'programs/self.inc': '#include ./SELF.inc',
      'programs/huge.inc': ' '.repeat(2 ** 20 + 1),
      'programs-private/other.inc': 'k = 9',
    };
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(path.dirname(at(name)), { recursive: true });
      writeFileSync(at(name), content);
    }
    symlinkSync(at('programs-private/other.inc'), at('programs/link.inc'));
    symlinkSync(at('programs-private'), at('programs/linked'));
    symlinkSync(at('programs'), at('alias'));
  });
  after(() => rmSync(root, { recursive: true }));

  it('finds a file in another case and encoding', () => assert.equal(valueFrom('pins.inc'), 1));
  it('prefers a real standard include', () => assert.equal(valueFrom('TMCLParam.tmc'), 4));

  it('looks beside the including file first, with either kind of slash', () => {
    assert.equal(valueFrom('lib\\near.inc'), 2);
    assert.equal(valueFrom('lib/up.inc'), 3);
    assert.equal(valueFrom('lib/top.inc'), 1);
  });

  it('may itself be a link', () => {
    assert.equal(valueFrom('lib/up.inc', folderIncludes(at('alias'))), 3);
  });

  it('reads nothing outside, and does not tell what exists there', () => {
    for (const name of [
      '../programs-private/other.inc',
      '../programs-private/absent.inc',
      'Lib\\..\\..\\programs-private\\other.inc',
      at('programs-private/other.inc'),
      'link.inc',
      'linked/other.inc',
      'linked/absent.inc',
      'linked/../programs-private/other.inc',
    ]) {
      assert.throws(() => valueFrom(name), /stays inside the include folder/, name);
    }
  });

  it("lets a user's own program include from anywhere", () => {
    const include = unconfinedIncludes(at('programs'));
    assert.equal(valueFrom('../programs-private/other.inc', include), 9);
    assert.equal(valueFrom(at('programs-private/other.inc'), include), 9);
  });

  it('refuses an over-long path without looking for it', () => {
    const include = () => assert.fail('It was looked for');
    assert.equal(valueFrom(`${'./'.repeat(126)}pins.inc`), 1);
    assert.throws(() => valueFrom(`${'./'.repeat(50_000)}pins.inc`, include), /longer than 260/);
  });

  it('gives up early on many includes with winding paths', () => {
    let searches = 0;
    const include = (file) => (searches++, { file, source: '' });
    const source = `#include ${'Lib/../'.repeat(32)}value.inc\n`.repeat(4000);
    assert.match(assemble(source, { include }).diagnostics[0].message, /over 512 parts/);
    assert.equal(searches, 7);
  });

  it('names the folders in which it has looked', () => {
    const include = unconfinedIncludes(at('programs'), at('programs-private'));
    const message = `program:1:10: Cannot include "no.inc": there is no such file in ${at('programs')} or ${at('programs-private')}`;
    assert.throws(() => assembleOrThrow('#include no.inc', { include }), { message });
  });

  it('says why a file cannot be included', () => {
    assert.throws(() => valueFrom('absent.inc'), /no such file/);
    assert.throws(() => valueFrom('value.inc/more'), /no such file/);
    assert.throws(() => valueFrom('Lib'), /not a regular file/);
    assert.throws(() => valueFrom('huge.inc'), /larger than 1 MB/);
    assert.throws(() => valueFrom('self.inc'), /cycle/);
    assert.throws(() => valueFrom('a', folderIncludes(at('absent'))), /folder .* does not exist/);
    assert.throws(() => folderIncludes(''), { code: 'TMCL_INVALID_CONFIG' });
  });
});
