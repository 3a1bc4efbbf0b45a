import type { Diagnostic } from '../../../lib/language/assembler';
import { announceChange, element } from '../../shared/dom';
import { text } from '../../shared/text';
import { chosenModel } from '../axis-facts';
import type { Field, FieldOptions } from '../field';
import { asText, isEnv, type Settings } from '../../shared/settings';
import { adaptAce } from './ace';
import { checkSource } from './check';
import { adaptMonaco } from './monaco';
import type { CodeEditor } from './syntax';

/** Typing has to pause this long before the program is assembled again. */
const PAUSE_MS = 250;

function diagnosticsOf(settings: Settings): Diagnostic[] {
  return isEnv(settings.source) ? [] : checkSource(asText(settings.source), chosenModel(settings));
}

/** A program's source in Node-RED's code editor. */
export function sourceField(options: FieldOptions): Field {
  return {
    ...options,
    name: 'source',
    layout: 'wide',
    defaults: { source: '' },
    problem(settings) {
      const error = diagnosticsOf(settings).find(({ severity }) => severity === 'error');
      return error && text('program.errorAt', { line: error.line, message: error.message });
    },
    render(slot, { id, settings }) {
      const box = element('div', { id: `${id}-editor`, className: 'node-text-editor tmcl-source' });
      slot.append(box);
      const value = asText(settings.source);
      const editor = RED.editor.createEditor({
        id: box.id,
        mode: 'ace/mode/text',
        value,
      }) as unknown as CodeEditor;
      const adapted = (editor.type === 'monaco' ? adaptMonaco : adaptAce)(editor);

      let pause: number | undefined;
      editor.on('change', () => {
        window.clearTimeout(pause);
        pause = window.setTimeout(() => announceChange(slot), PAUSE_MS);
      });
      $(box).on('input change keyup', (event) => event.stopPropagation());
      return {
        read: () => ({ source: editor.getValue() }),
        refresh: (current) => adapted.mark(diagnosticsOf(current)),
        dispose() {
          window.clearTimeout(pause);
          adapted.destroy();
        },
      };
    },
  };
}
