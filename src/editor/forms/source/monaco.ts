import { type Adapter, type CodeEditor, SYNTAX } from './syntax';

/** The part of Monaco that we use. */
declare const monaco: {
  MarkerSeverity: { Error: number; Warning: number };
  languages: {
    register(language: { id: string }): void;
    setMonarchTokensProvider(id: string, definition: object): void;
    setLanguageConfiguration(id: string, configuration: object): void;
  };
  editor: {
    setModelLanguage(model: object, id: string): void;
    setModelMarkers(model: object, owner: string, markers: object[]): void;
  };
};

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

export const adaptMonaco: Adapter = (codeEditor) => {
  if (!registered) registerLanguage();
  const editor = codeEditor as MonacoEditor;
  const model = editor.getModel();
  monaco.editor.setModelLanguage(model, LANGUAGE);
  // A form is narrow, and a program short.
  editor.updateOptions({ minimap: { enabled: false } });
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
      // Node-RED would dispose of the model before the editor, at which Monaco throws.
      editor.dispose();
      editor.destroy();
    },
  };
};
