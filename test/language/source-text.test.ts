import assert from 'node:assert/strict';
import { assembleOrThrow } from '../../src/lib/language/assembler';
import { decodeSource } from '../../src/lib/language/source-text';
import { command } from '../../src/lib/protocol/command';
import { bytes } from '../support/hex';

const SOURCE = '// 90° für\nHöhe = 5\nLoop: MVP REL, 0, Höhe\nJA Loop\n';
const EXPECTED = [command(4, 1, 0, 5), command(22), command(28)];
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('source as people save it', () => {
  const saved = {
    'UTF-8': Buffer.from(SOURCE),
    'UTF-8 with a mark': Buffer.from(`\ufeff${SOURCE}`),
    'UTF-16 LE': utf16(`\ufeff${SOURCE}`),
    'UTF-16 BE': utf16(`\ufeff${SOURCE}`).swap16(),
    'UTF-16 LE without a mark': utf16(SOURCE),
    'UTF-16 BE without a mark': utf16(SOURCE).swap16(),
    'Windows-1252': Buffer.from(`// \x99\x85 ROR 0, 1\n${SOURCE}`, 'latin1'),
    'CR LF and a final Ctrl-Z': Buffer.from(`${SOURCE.replaceAll('\n', '\r\n')}\x1a`),
    'CR alone': Buffer.from(SOURCE.replaceAll('\n', '\r')),
    'lower case': Buffer.from(SOURCE.toLowerCase()),
    'odd spaces': Buffer.from(SOURCE.replaceAll(' ', '\t\u00a0\u200b\u3000')),
  };
  for (const [form, file] of Object.entries(saved)) {
    it(`reads ${form}`, () => assert.deepEqual(assembleOrThrow(decodeSource(file)), EXPECTED));
  }

  it('reads the signs in which Windows-1252 differs from Latin-1', () => {
    const source = decodeSource(Buffer.from('MVP ABS, 0, \x96100', 'latin1'));
    assert.deepEqual(assembleOrThrow(source)[0], command(4, 0, 0, -100));
    assert.equal(decodeSource(bytes('80 85 93 94 9F A0 FC')), '€…“”Ÿ\u00a0ü');
  });

  it('refuses what is no text, or over 1 MB', () => {
    const code = 'TMCL_INVALID_INPUT';
    assert.throws(() => decodeSource(bytes('1C 00 00 00 00 00 00 1D')), {
      code,
      message: /zero bytes/,
    });
    assert.throws(() => decodeSource(Buffer.alloc(2 ** 20 + 1, ' ')), { code, message: /1 MB/ });
  });
});
