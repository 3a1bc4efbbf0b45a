import { messageOf } from '../errors';
import { quote } from '../values/quote';
import { isBuiltInInclude } from './built-in-names';
import { FatalSourceError, type Place, type Report, SourceError } from './diagnostics';
import { Limit, SOURCE_TOO_LARGE } from './limits';
import type { Statement } from './statement';
import { didYouMean } from './suggestion';
import { Symbols } from './symbols';
import { codeLines, span, type Token, tokenize, unexpected } from './tokens';

export interface SourceFile {
  /** Names the file in diagnostics, and is the same each time the same file is read. */
  readonly file: string;
  readonly source: string;
}

/**
 * Finds the file that an `#include` names. `from` is the included file in which the directive
 * stands, or undefined for the main source. Gives undefined if there is no such file; the text of
 * anything thrown becomes the diagnostic.
 */
export type IncludeReader = (name: string, from?: string) => SourceFile | undefined;

/** Ours alone: it lets source stand for a binary that does not end in STOP. */
export const NO_STOP = '#nostop';

export const PATH_SEPARATOR = /[\\/]+/;

export function startOf(file: string): Place {
  return { file, line: 1, column: 1, length: 1 };
}

/** The first pass: follows includes, defines names and lists the instructions, as yet unread. */
export class SourceReader {
  readonly statements: Statement[] = [];
  readonly symbols = new Symbols();
  private lastLabelAddress = -1;
  private noStop = false;
  private readonly openFiles: string[] = [];
  private characters = 0;
  private includes = 0;
  private pathParts = 0;

  constructor(
    private readonly report: Report,
    private readonly readInclude: IncludeReader | undefined,
  ) {}

  get allowsFinalStop(): boolean {
    return !this.noStop;
  }

  get endsInLabel(): boolean {
    return this.lastLabelAddress === this.statements.length;
  }

  read({ file, source }: SourceFile, includedAt: Place = startOf(file)): void {
    this.characters += source.length;
    if (this.characters > Limit.sourceBytes) {
      throw new FatalSourceError(includedAt, SOURCE_TOO_LARGE);
    }
    this.openFiles.push(file);
    codeLines(source).forEach((code, index) => {
      if (code) this.report.attempt(() => this.readLine(code, tokenize(code, file, index + 1)));
    });
    this.openFiles.pop();
  }

  private readLine(code: string, tokens: Token[]): void {
    let start = 0;
    for (let name; (name = tokens[start]); start += 2) {
      if (name.kind !== 'name' || tokens[start + 1]?.text !== ':') break;
      this.readLabel(name);
    }
    const [head, ...rest] = tokens.slice(start);
    if (!head) return;
    if (head.text === '#') this.readDirective(code, head, rest);
    else if (head.kind === 'name' && rest[0]?.text === '=') {
      this.symbols.defineConstant(head, rest[0], rest.slice(1));
    } else if (this.statements.push({ head, rest }) > Limit.instructions) {
      throw new FatalSourceError(head, `The program has over ${Limit.instructions} instructions`);
    }
  }

  private readLabel(name: Token): void {
    this.lastLabelAddress = this.statements.length;
    this.report.attempt(() => this.symbols.defineLabel(name, this.lastLabelAddress));
  }

  private readDirective(code: string, hash: Token, [word, first, ...more]: Token[]): void {
    const directive = `#${word?.text ?? ''}`;
    switch (directive.toLowerCase()) {
      case '#include': {
        if (!first) throw new SourceError(span(hash, word), 'Name a file after #include');
        const written = code.slice(first.column - 1).trimEnd();
        const name = /^["'<“].*["'>”]$/.test(written) ? written.slice(1, -1) : written;
        this.include(name, span(first, more.at(-1)));
        return;
      }
      case NO_STOP:
        if (first) throw unexpected(first, 'the end of the line');
        this.noStop = true;
        return;
      default: {
        const hint =
          didYouMean(directive, ['#include', NO_STOP]) ||
          '. A constant is written name = value, and a comment starts with //';
        throw new SourceError(span(hash, word), `Unknown directive ${quote(directive)}${hint}`);
      }
    }
  }

  /** Files are looked for synchronously, so the work is limited before any of it is done. */
  private countInclude(name: string, place: Place): void {
    if (++this.includes > Limit.includes) {
      throw new FatalSourceError(place, `The program has over ${Limit.includes} includes`);
    }
    if (name.length > Limit.pathCharacters) {
      throw new SourceError(place, `The path is longer than ${Limit.pathCharacters} characters`);
    }
    this.pathParts += name.split(PATH_SEPARATOR).length;
    if (this.pathParts > Limit.pathParts) {
      const text = `The paths of the includes have over ${Limit.pathParts} parts in all`;
      throw new FatalSourceError(place, text);
    }
  }

  private include(name: string, place: Place): void {
    this.countInclude(name, place);
    const found = this.find(name, place);
    if (!found) return;
    if (this.openFiles.includes(found.file)) {
      const circle = [...this.openFiles.slice(this.openFiles.indexOf(found.file)), found.file];
      throw new FatalSourceError(place, `The includes form a cycle: ${circle.join(' > ')}`);
    }
    if (this.openFiles.length > Limit.nesting) {
      throw new FatalSourceError(place, `Includes are nested more than ${Limit.nesting} deep`);
    }
    this.read(found, place);
  }

  private find(name: string, place: Place): SourceFile | undefined {
    let found: SourceFile | undefined;
    let reason = this.readInclude ? 'there is no such file' : 'no include folder is set';
    try {
      found = this.readInclude?.(name, this.openFiles.length > 1 ? place.file : undefined);
    } catch (error) {
      reason = messageOf(error);
    }
    if (found || isBuiltInInclude(name)) return found;
    throw new SourceError(place, `Cannot include ${quote(name)}: ${reason}`);
  }
}
