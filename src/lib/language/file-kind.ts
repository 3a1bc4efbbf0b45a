import { instructionByMnemonic } from '../protocol/instructions';
import { codeLines } from './tokens';

/** By their first bytes, read as Latin-1 or as UTF-8. */
const SIGNATURES: readonly (readonly [start: string, kind: string])[] = [
  ['PK\x03\x04', 'a ZIP archive or an Office document'],
  ['%PDF-', 'a PDF document'],
  ['{\\rtf', 'a rich text document'],
];

/** By the first line that holds more than a comment. */
const OPENINGS: readonly (readonly [RegExp, string])[] = [
  [/^\[\s*($|[{["\d-])/, 'a JSON list, such as an exported flow'],
  [/^\[.+\]$/, 'an INI file'],
  [/^\{/, 'JSON'],
  [/^```/, 'Markdown, with ``` around its content'],
  [/^<[?!a-z]/i, 'XML or HTML'],
  [/^:[\da-f]{10,}$/i, 'firmware in the Intel HEX format'],
];
const FILE_NAME = /^[^,=]+\.(tmc|bin|json|inc|txt|ini)["']?$/i;
// eslint-disable-next-line no-control-regex
const NO_TEXT = /[\0-\x08]/g;
/** Fewer lines are more likely a program with slips. */
const FEWEST_LINES = 3;

export const BINARY_AS_TEXT = 'a binary or UTF-16 file that was read as plain text';

export function kindBySignature(start: string): string | undefined {
  return SIGNATURES.find(([signature]) => start.startsWith(signature))?.[1];
}

function looksLikeSource(line: string): boolean {
  const word = /^(?:[\p{L}\d_]+ *: *)*(#?\w+)/u.exec(line.slice(0, 200))?.[1] ?? '';
  return word.toLowerCase() === '#include' || instructionByMnemonic(word) !== undefined;
}

/**
 * What a text is that has failed as TMCL source, such as `an INI file`, if it is no source at all.
 * One sentence then helps more than an error for each line.
 */
export function foreignKind(text: string): string | undefined {
  const signed = kindBySignature(text);
  if (signed) return signed;
  if (8 * (text.match(NO_TEXT)?.length ?? 0) >= Math.max(16, text.length)) return BINARY_AS_TEXT;
  const lines = codeLines(text)
    .map((line) => line.trim())
    .filter((line) => line && !/^(;|#(?!include)|\/?\*)/i.test(line));
  if (lines.some(looksLikeSource)) return undefined;
  const [first = ''] = lines;
  const opened = OPENINGS.find(([opening]) => opening.test(first))?.[1];
  if (opened) return opened;
  if (lines.length === 1 && FILE_NAME.test(first)) return 'the name of a file, without its content';
  // A number and a space start an instruction that is given by its opcode.
  if (lines.length < FEWEST_LINES || lines.some((line) => /^\d+ +\w.*,/.test(line)))
    return undefined;
  const isTable = lines.every((line) => /[,;]/.test(line));
  return isTable ? 'a table, such as CSV' : 'text without any TMCL instruction';
}
