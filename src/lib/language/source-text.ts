import { TmclError } from '../errors';
import { isProgramBinary } from './binary-file';
import { kindBySignature } from './file-kind';
import { Limit, SOURCE_TOO_LARGE } from './limits';

const NOT_TEXT = 'a damaged TMCL binary, or else a file with zero bytes, which text never has';

/** Bytes 0x80 to 0x9F, in which alone Windows-1252 differs from Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** By the byte order mark, or else by the zero half of a first character that is ASCII. */
function utf16Encoding(bytes: Uint8Array): string | undefined {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  if (first === 0) return 'utf-16be';
  return second === 0 ? 'utf-16le' : undefined;
}

/** The TextDecoder of some Node versions takes this code page for Latin-1. */
function decodeWindows1252(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252.charAt(character.charCodeAt(0) - 0x80));
}

function decodeSingleBytes(bytes: Uint8Array): string | undefined {
  // Refused before the work of decoding, which a source could ask for with each include.
  if (bytes.includes(0)) return undefined;
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Any other code page does no harm either: it differs only in what comments hold.
    return decodeWindows1252(bytes).replace(/^ï»¿/, '');
  }
}

/** The text of a file, however an editor saved it, or else what the file is. */
export function readText(bytes: Uint8Array): { text: string } | { kind: string } {
  if (isProgramBinary(bytes)) return { kind: 'an assembled TMCL program' };
  const kind = kindBySignature(String.fromCharCode(...bytes.subarray(0, 8)));
  if (kind) return { kind };
  const utf16 = utf16Encoding(bytes);
  const text = utf16 ? new TextDecoder(utf16).decode(bytes) : decodeSingleBytes(bytes);
  return text === undefined || text.includes('\0') ? { kind: NOT_TEXT } : { text };
}

export function decodeSource(bytes: Uint8Array): string {
  if (bytes.length > Limit.sourceBytes) throw new TmclError('TMCL_INVALID_INPUT', SOURCE_TOO_LARGE);
  const read = readText(bytes);
  if ('text' in read) return read.text;
  const problem = `This is ${read.kind}. TMCL source is needed, as in a .tmc file`;
  throw new TmclError('TMCL_INVALID_INPUT', problem);
}
