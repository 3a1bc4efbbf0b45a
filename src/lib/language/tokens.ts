import { ODD_MINUS } from '../values/number-text';
import { quote } from '../values/quote';
import { type Place, SourceError } from './diagnostics';

export interface Token extends Place {
  /** A `number` is any word that starts like one; a `symbol` is any other single character. */
  readonly kind: 'name' | 'number' | 'symbol';
  readonly text: string;
}

/** What editors, web pages and DOS leave in a file: no-break and zero-width spaces, Ctrl-Z. */
// eslint-disable-next-line no-control-regex
const ODD_SPACE = /[\s\u00ad\u200b-\u200f\u2060\x1a]/g;
const TOKEN = /([\p{L}_][\p{L}\p{M}\d_]*)|([\d.]+[eE][-+]\d+|[\d$%.][\w.]*)|[^ ]/gu;

/**
 * Each line without its comment and with plain spaces. Columns stay where they were. A comment runs
 * on over Unicode's line and paragraph separators, as it does in most editors.
 */
export function codeLines(source: string): string[] {
  return source
    .replace(/^\ufeff/, '')
    .split(/\r\n|[\n\r]/)
    .flatMap((line) => {
      const comment = line.indexOf('//');
      return (comment < 0 ? line : line.slice(0, comment)).split(/[\u2028\u2029]/);
    })
    .map((code) => code.replace(ODD_SPACE, ' '));
}

/** Never fails: a stray character is judged where it stands, so the line's label still counts. */
export function tokenize(code: string, file: string, line: number): Token[] {
  return Array.from(code.replace(ODD_MINUS, '-').matchAll(TOKEN), (match) => {
    const [text, name, number] = match;
    const kind = name ? 'name' : number ? 'number' : 'symbol';
    return { kind, text, file, line, column: match.index + 1, length: text.length };
  });
}

/** From the start of one token to the end of a later one in the same line. */
export function span(first: Place, last: Place = first): Place {
  const { file, line, column } = first;
  return { file, line, column, length: last.column + last.length - column };
}

/** Why such a character is likely to be there. */
const HINTS = new Map([
  [';', 'A comment starts with //'],
  ['/', 'A comment starts with //'],
  ['`', 'Remove the Markdown around the source'],
  ['\x1b', 'Remove the colour codes of the terminal that this was copied from'],
]);

export function unexpected(token: Token, expected: string): SourceError {
  const problem = `Expected ${expected}, not ${quote(token.text)}`;
  const hint = HINTS.get(token.text);
  return new SourceError(token, hint ? `${problem}. ${hint}` : problem);
}
