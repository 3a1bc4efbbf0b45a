import type { Completer } from './complete';
import { type Adapter, type CodeEditor, SYNTAX } from './syntax';

/** The part of Ace that we use. */
declare const ace: {
  require(name: 'ace/mode/text'): { Mode: new () => object };
  require(name: 'ace/mode/text_highlight_rules'): { TextHighlightRules: new () => object };
  require(name: 'ace/range'): { Range: new (...corners: number[]) => object };
};

interface Session {
  getLine(row: number): string;
  setMode(mode: object): void;
  setAnnotations(annotations: object[]): void;
  addMarker(range: object, className: string, type: 'text'): number;
  removeMarker(id: number): void;
}

function createMode(): object {
  class HighlightRules extends ace.require('ace/mode/text_highlight_rules').TextHighlightRules {
    $rules = {
      start: SYNTAX.map((rule) => ({
        token: rule.ace,
        regex: rule.pattern,
        caseInsensitive: true,
      })),
    };
  }
  const { Mode } = ace.require('ace/mode/text');
  return Object.assign(new Mode(), { HighlightRules, lineCommentStart: '//' });
}

interface AceEditor extends CodeEditor {
  completers: object[];
  setOptions(options: object): void;
}

function completerOf(complete: Completer): object {
  return {
    getCompletions(
      _editor: unknown,
      session: Session,
      { row, column }: { row: number; column: number },
      _prefix: string,
      give: (error: null, completions: object[]) => void,
    ): void {
      const completions = complete(session.getLine(row).slice(0, column));
      give(
        null,
        completions.map(({ word, detail }) => ({ value: word, docText: detail })),
      );
    },
  };
}

export const adaptAce: Adapter = (codeEditor, complete) => {
  const editor = codeEditor as AceEditor;
  editor.setOptions({ enableBasicAutocompletion: true, enableLiveAutocompletion: true });
  editor.completers = [completerOf(complete)];
  const { Range } = ace.require('ace/range');
  const session = editor.getSession() as Session;
  session.setMode(createMode());
  let markers: number[] = [];
  return {
    mark(diagnostics) {
      for (const marker of markers) session.removeMarker(marker);
      markers = diagnostics.map(({ severity, line, column, length }) => {
        const range = new Range(line - 1, column - 1, line - 1, column - 1 + length);
        return session.addMarker(range, `tmcl-ace-${severity}`, 'text');
      });
      session.setAnnotations(
        diagnostics.map(({ severity, line, message }) => ({
          type: severity,
          row: line - 1,
          text: message,
        })),
      );
    },
    destroy: () => editor.destroy(),
  };
};
