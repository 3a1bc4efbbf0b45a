import { type Adapter, SYNTAX } from './syntax';

/** The part of Ace that we use. */
declare const ace: {
  require(name: 'ace/mode/text'): { Mode: new () => object };
  require(name: 'ace/mode/text_highlight_rules'): { TextHighlightRules: new () => object };
  require(name: 'ace/range'): { Range: new (...corners: number[]) => object };
};

interface Session {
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

export const adaptAce: Adapter = (editor) => {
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
