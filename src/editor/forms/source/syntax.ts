import type { Diagnostic } from '../../../lib/language/assembler';
import { INSTRUCTIONS, Keywords } from '../../../lib/protocol/instructions';
import type { Completer } from './complete';

/** Node-RED's code editor, which is Monaco or Ace as the user prefers. */
export interface CodeEditor {
  readonly type: 'monaco' | 'ace';
  getValue(): string;
  getSession(): unknown;
  on(event: 'change', listener: () => void): void;
  destroy(): void;
}

/** Teaches one kind of editor TMCL, and hides how it differs from the other. */
export type Adapter = (
  editor: CodeEditor,
  complete: Completer,
) => {
  mark(diagnostics: readonly Diagnostic[]): void;
  destroy(): void;
};

const anyOf = (words: readonly string[]): string => `\\b(?:${[...new Set(words)].join('|')})\\b`;

/** Tried in this order and in any letter case, each with the token names that the themes colour. */
export const SYNTAX = [
  { pattern: '//.*', monaco: 'comment', ace: 'comment' },
  { pattern: '#\\s*\\w+', monaco: 'keyword', ace: 'keyword' },
  { pattern: '"[^"]*"', monaco: 'string', ace: 'string' },
  { pattern: '[a-z_]\\w*(?=\\s*:)', monaco: 'type', ace: 'entity.name.function' },
  {
    pattern: anyOf(INSTRUCTIONS.map(({ mnemonic }) => mnemonic)),
    monaco: 'keyword',
    ace: 'keyword',
  },
  { pattern: anyOf(Object.values(Keywords).flat()), monaco: 'type', ace: 'support.type' },
  { pattern: '[a-z_]\\w*', monaco: 'identifier', ace: 'identifier' },
  { pattern: '[\\d$%][\\w.]*', monaco: 'number', ace: 'constant.numeric' },
];
