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

export const adaptMonaco: Adapter = (editor) => {
  if (!registered) registerLanguage();
  const model = (editor as CodeEditor & { getModel(): object }).getModel();
  monaco.editor.setModelLanguage(model, LANGUAGE);
  return (diagnostics) => {
    const markers = diagnostics.map(({ severity, message, line, column, length }) => ({
      severity: monaco.MarkerSeverity[severity === 'error' ? 'Error' : 'Warning'],
      message,
      startLineNumber: line,
      endLineNumber: line,
      startColumn: column,
      endColumn: column + length,
    }));
    monaco.editor.setModelMarkers(model, LANGUAGE, markers);
  };
};
