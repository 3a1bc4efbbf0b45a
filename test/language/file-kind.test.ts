import assert from 'node:assert/strict';
import { assembleOrThrow } from '../../src/lib/language/assembler';
import { decodeSource } from '../../src/lib/language/source-text';
import { TMCM_1140 } from '../../src/lib/models/catalogue';
import { readSettingsFile } from '../../src/lib/parameters/settings-file';
import { bytes } from '../support/hex';

const BINARY = bytes('040100FFFFFC1817 1C0000000000001C');
const assembled = (file) => assembleOrThrow(typeof file === 'string' ? file : decodeSource(file));
const applied = (file) => readSettingsFile(file, TMCM_1140, 0);

describe('a file of the wrong kind', () => {
  for (const [kind, file] of [
    ['an INI file', '; saved by hand\n[motor]\ncurrent=40\nspeed=7'],
    ['a JSON list', '[\n  {"id": "a", "type": "tab"}\n]'],
    ['XML or HTML', '<!DOCTYPE html>\n<html>\n</html>'],
    ['Markdown', '```json\n{\n}\n```'],
    ['firmware', ':020000040800F2\n:00000001FF'],
    ['a table', 'parameter;value\n4;1000\n6;128'],
    ['text without any', 'Dear all,\nhere are the settings.\nRegards'],
    ['the name of a file', 'C:\\machines\\feed.tmc'],
    ['a ZIP archive', bytes('504B0304 14000000')],
    ['a PDF', Buffer.from('%PDF-1.7\n')],
    ['an assembled TMCL program', BINARY],
    ['a damaged TMCL binary', BINARY.subarray(0, 15)],
    ['a binary or UTF-16 file that was read as plain text', BINARY.toString()],
    ['a binary or UTF-16 file', Buffer.from('SAP 4, 0, 1', 'utf16le').toString()],
  ]) {
    it(`is named in one line, with what is wanted: ${kind}`, () => {
      const message = (wanted) => new RegExp(`^.*This is ${kind}.*\\. .*(${wanted}).*$`);
      assert.throws(() => assembled(file), { message: message('source is needed|as a buffer') });
      assert.throws(() => applied(file), { message: message('A backup in JSON is needed') });
    });
  }

  it('is named where a backup is given as a program', () => {
    assert.throws(() => assembled('{\n"version": 1\n}'), { message: /^.*This is JSON\. .*$/ });
  });

  it('is not what a program with slips is taken for', () => {
    for (const source of [
      '[x]\nFOO\nLoop: mst 0',
      'MPV ABS, 0, 1\nSTPO',
      '4 0, 0\n4 0, 0\n4 0, 0',
    ]) {
      assert.throws(() => assembled(source), { message: /^program:1:.*\nprogram:2:/ });
    }
  });
});
