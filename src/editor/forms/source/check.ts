import { assemble, type Diagnostic, type IncludeReader } from '../../../lib/language/assembler';
import { isBuiltInInclude } from '../../../lib/language/built-in-names';
import { codeLines, tokenize } from '../../../lib/language/tokens';
import type { Model } from '../../../lib/models/model';

/** What the assembler finds wrong with a program, as far as a browser without its includes can tell. */
export function checkSource(source: string, model: Model | undefined): Diagnostic[] {
  if (source.trim() === '') return [];
  const unread: string[] = [];
  const include: IncludeReader = (file) => {
    if (isBuiltInInclude(file)) return undefined;
    unread.push(file);
    // It may hold all of the program's instructions.
    return { file: `#${file}`, source: 'STOP' };
  };
  const { diagnostics } = assemble(source, { model, include });
  if (unread.length === 0) return diagnostics;
  const lines = codeLines(source);
  return diagnostics.filter((found) => !marksOperandName(found, lines[found.line - 1] ?? ''));
}

/** Any name after a line's labels and first word may be one that an include defines. */
function marksOperandName({ file, line, column, length }: Diagnostic, code: string): boolean {
  const tokens = tokenize(code, file, line);
  const index = tokens.findIndex((token) => token.column === column && token.length === length);
  return index > 0 && tokens[index]?.kind === 'name' && tokens[index - 1]?.text !== ':';
}
