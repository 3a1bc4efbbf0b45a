import { findText, text } from '../shared/text';
import { Dialog } from './dialog';
import type { Field } from './field';
import { fieldsOf, fieldText, type Form, problemOf, resolveSettings } from './form';
import { asText } from '../shared/settings';

type EditorNode = Record<string, unknown>;

const NODE_COLOUR = '#9fc7d9';

/** Turns a form into the parts of a Node-RED node definition that have behaviour. */
export function definitionOf(form: Form): object {
  let dialog: Dialog | undefined;
  const closeDialog = (): void => {
    dialog?.dispose();
    dialog = undefined;
  };
  const name = (): string => text(`${form.node}.name`);

  return {
    color: NODE_COLOUR,
    defaults: Object.fromEntries(fieldsOf(form).flatMap((field) => propertiesOf(form, field))),
    // The palette's search sees only this and the type, so it has the words that people look for.
    paletteLabel: () => findText(`${form.node}.paletteLabel`) ?? name(),
    label(this: EditorNode): string {
      return asText(this.name) || (form.label?.(resolveSettings(form, this)) ?? name());
    },
    labelStyle(this: EditorNode): string {
      return this.name ? 'node_label_italic' : '';
    },
    outputLabels: (output: number) => findText(`${form.node}.outputs.${output}`),
    oneditprepare(this: EditorNode): void {
      dialog = new Dialog(form, this);
    },
    oneditsave(this: EditorNode): void {
      Object.assign(this, dialog?.changes());
      closeDialog();
    },
    oneditcancel: closeDialog,
    oneditdelete: closeDialog,
  };
}

function propertiesOf(form: Form, field: Field): [string, object][] {
  if (field.configType)
    return [[field.name, { value: '', type: field.configType, required: true }]];
  // A list marks the node but leaves the inputs alone, beside which the dialog shows problems.
  function validate(this: EditorNode): string[] {
    const problem = problemOf(field, resolveSettings(form, this));
    return problem ? [`${fieldText(form, field, 'label') ?? field.name}: ${problem}`] : [];
  }
  const type = field.listOf && { type: `${field.listOf}[]` };
  return Object.entries(field.defaults).map(([name, value]) => [
    name,
    name === field.name ? { value, validate, ...type } : { value },
  ]);
}
