import type { Diagnostic } from '../../../lib/language/assembler';
import { TMCM_1140 } from '../../../lib/models/catalogue';
import type { Model } from '../../../lib/models/model';
import { announceChange, element } from '../../shared/dom';
import { text } from '../../shared/text';
import { chosenModel } from '../axis-facts';
import type { Field, FieldOptions } from '../field';
import { asText, isEnv, type Settings } from '../../shared/settings';
import { adaptAce } from './ace';
import { checkSource } from './check';
import { completionsAt } from './complete';
import { adaptMonaco } from './monaco';
import type { CodeEditor } from './syntax';

/** Typing has to pause this long before the program is assembled again. */
const PAUSE_MS = 250;

function diagnosticsOf(settings: Settings): Diagnostic[] {
  return isEnv(settings.source) ? [] : checkSource(asText(settings.source), modelOf(settings));
}

/** What a model would refuse is only a warning, so the likeliest one stands in for an unknown. */
function modelOf(settings: Settings): Model {
  return chosenModel(settings) ?? TMCM_1140;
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
    warning(settings) {
      const [first] = diagnosticsOf(settings);
      if (!first) return undefined;
      const warning = text('program.errorAt', { line: first.line, message: first.message });
      const assumed = text('program.assumesModel', { model: TMCM_1140.name });
      return chosenModel(settings) ? warning : `${warning}\n${assumed}`;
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
      let model = modelOf(settings);
      const adapted = (editor.type === 'monaco' ? adaptMonaco : adaptAce)(editor, (before) =>
        completionsAt(before, editor.getValue(), model),
      );

      let pause: number | undefined;
      editor.on('change', () => {
        window.clearTimeout(pause);
        pause = window.setTimeout(() => announceChange(slot), PAUSE_MS);
      });
      $(box).on('input change keyup', (event) => event.stopPropagation());
      return {
        read: () => ({ source: editor.getValue() }),
        refresh(current) {
          model = modelOf(current);
          adapted.mark(diagnosticsOf(current));
        },
        dispose() {
          window.clearTimeout(pause);
          adapted.destroy();
        },
      };
    },
  };
}
