import type { Completer } from './complete';
import { type Adapter, type CodeEditor, SYNTAX } from './syntax';

/** The part of Monaco that we use. */
declare const monaco: {
  MarkerSeverity: { Error: number; Warning: number };
  languages: {
    register(language: { id: string }): void;
    setMonarchTokensProvider(id: string, definition: object): void;
    setLanguageConfiguration(id: string, configuration: object): void;
    registerCompletionItemProvider(id: string, provider: object): { dispose(): void };
    CompletionItemKind: { Keyword: number };
  };
  editor: {
    setModelLanguage(model: object, id: string): void;
    setModelMarkers(model: object, owner: string, markers: object[]): void;
  };
};

interface Position {
  readonly lineNumber: number;
  readonly column: number;
}

interface TextModel {
  getLineContent(line: number): string;
  getWordUntilPosition(position: Position): { startColumn: number; endColumn: number };
}

interface MonacoEditor extends CodeEditor {
  getModel(): object;
  updateOptions(options: object): void;
  dispose(): void;
}

const LANGUAGE = 'tmcl';
let registered = false;

function registerLanguage(): void {
  monaco.languages.register({ id: LANGUAGE });
  monaco.languages.setLanguageConfiguration(LANGUAGE, { comments: { lineComment: '//' } });
  monaco.languages.setMonarchTokensProvider(LANGUAGE, {
    ignoreCase: true,
    tokenizer: { root: SYNTAX.map((rule) => [new RegExp(rule.pattern), rule.monaco]) },
  });
  registered = true;
}

function suggest(model: TextModel, position: Position, complete: Completer): object {
  const { lineNumber, column } = position;
  const { startColumn, endColumn } = model.getWordUntilPosition(position);
  const range = { startLineNumber: lineNumber, endLineNumber: lineNumber, startColumn, endColumn };
  const kind = monaco.languages.CompletionItemKind.Keyword;
  const completions = complete(model.getLineContent(lineNumber).slice(0, column - 1));
  return {
    suggestions: completions.map(({ word, detail }) => ({
      label: word,
      insertText: word,
      detail,
      kind,
      range,
    })),
  };
}

export const adaptMonaco: Adapter = (codeEditor, complete) => {
  if (!registered) registerLanguage();
  const editor = codeEditor as MonacoEditor;
  const model = editor.getModel();
  monaco.editor.setModelLanguage(model, LANGUAGE);
  // A form is narrow, and a program short.
  editor.updateOptions({ minimap: { enabled: false } });
  // Enter ends a line, also one that ends in a word. Tab takes a suggestion.
  editor.updateOptions({ acceptSuggestionOnEnter: 'off', wordBasedSuggestions: 'off' });
  const provider = monaco.languages.registerCompletionItemProvider(LANGUAGE, {
    provideCompletionItems: (text: TextModel, position: Position) =>
      suggest(text, position, complete),
  });
  return {
    mark(diagnostics) {
      const markers = diagnostics.map(({ severity, message, line, column, length }) => ({
        severity: monaco.MarkerSeverity[severity === 'error' ? 'Error' : 'Warning'],
        message,
        startLineNumber: line,
        endLineNumber: line,
        startColumn: column,
        endColumn: column + length,
      }));
      monaco.editor.setModelMarkers(model, LANGUAGE, markers);
    },
    destroy() {
      provider.dispose();
      // Node-RED would dispose of the model before the editor, at which Monaco throws.
      editor.dispose();
      editor.destroy();
    },
  };
};
