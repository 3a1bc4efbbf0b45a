import { element, icon } from '../shared/dom';
import { text } from '../shared/text';
import { type Control, type Field, holds } from './field';
import { fieldText, type Form, problemOf, resolveSettings, warningOf } from './form';
import { type OpenForm, openForms } from './open-forms';
import { asText, type Settings } from '../shared/settings';

interface Fold {
  readonly details: HTMLDetailsElement;
  readonly rows: Row[];
}

/** A form while it is open. It builds its rows, and keeps them in step with what is typed. */
export class Dialog implements OpenForm {
  readonly id: string;
  private readonly rows: Row[];
  private readonly initial: Settings;

  constructor(
    private readonly form: Form,
    stored: Settings & { _def?: { category: string } },
  ) {
    this.id = asText(stored.id);
    const isConfig = stored._def?.category === 'config';
    const root = element('div', { className: 'tmcl-form' });
    $(isConfig ? '#node-config-dialog-edit-form' : '#dialog-form').append(root);

    const settings = resolveSettings(form, stored);
    const addRow = (parent: HTMLElement, field: Field): Row => {
      const id = `${isConfig ? 'node-config-input' : 'node-input'}-${field.name}`;
      return new Row(parent, form, field, id, settings);
    };
    this.rows = form.fields.map((field) => addRow(root, field));
    const addFold = (title: string, fields: readonly Field[]): Fold => {
      const details = element('details', {}, element('summary', {}, title));
      root.append(details);
      return { details, rows: fields.map((field) => addRow(details, field)) };
    };
    const folds = [
      ...Object.entries(form.groups ?? {}).map(([name, fields]) =>
        addFold(text(`${form.node}.groups.${name}`), fields),
      ),
      addFold(text('common.more'), form.more ?? []),
    ];
    this.rows.push(...folds.flatMap(({ rows }) => rows));
    this.initial = this.read();
    openForms.set(form.node, this);

    const refresh = (): void => {
      const current = resolveSettings(form, this.read());
      for (const row of this.rows) row.refresh(current);
      for (const { details, rows } of folds) {
        details.hidden = rows.every((row) => row.state === 'hidden');
        details.open ||= rows.some((row) => row.state === 'invalid');
      }
    };
    // Node-RED's widgets send their events through jQuery alone.
    $(root).on('input change keyup', refresh);
    refresh();
  }

  /** The settings that were edited. Node-RED saves those that point at config nodes itself. */
  changes(): Settings {
    const references = this.form.fields.filter((field) => field.configType).map(({ name }) => name);
    return Object.fromEntries(
      Object.entries(this.read()).filter(
        ([name, value]) =>
          !references.includes(name) && asText(value) !== asText(this.initial[name]),
      ),
    );
  }

  fill(values: Settings): void {
    for (const row of this.rows) row.fill(values);
  }

  dispose(): void {
    openForms.delete(this.form.node);
    for (const { control } of this.rows) control.dispose?.();
  }

  read(): Settings {
    return Object.fromEntries(this.rows.flatMap(({ control }) => Object.entries(control.read())));
  }
}

class Row {
  readonly control: Control;
  state: 'hidden' | 'valid' | 'doubtful' | 'invalid' = 'valid';
  private readonly element: HTMLElement;
  private readonly unit = element('span', { className: 'tmcl-unit' });
  private readonly note = element('div', { className: 'tmcl-note', ariaLive: 'polite' });
  private readonly findText: (key: string) => string | undefined;

  constructor(
    parent: HTMLElement,
    form: Form,
    private readonly field: Field,
    id: string,
    settings: Settings,
  ) {
    this.findText = (key) => fieldText(form, field, key);
    const label = element('label', { htmlFor: id }, this.findText('label') ?? field.name);
    if (field.icon) label.prepend(icon(field.icon));
    const slot = element('div', { className: 'tmcl-slot' });
    const className = `tmcl-row tmcl-${field.layout ?? 'plain'}`;
    this.element = element('div', { className }, label, slot, this.unit, this.note);
    this.element.dataset.setting = field.name;
    parent.append(this.element);
    this.control = field.render(slot, { id, settings, findText: this.findText });
  }

  fill(values: Settings): void {
    const { name } = this.field;
    if (name in values)
      $('input, select', this.element).val(asText(values[name])).trigger('change');
  }

  refresh(settings: Settings): void {
    const { name, when, unit, options } = this.field;
    const problem = problemOf(this.field, settings);
    const warning = warningOf(this.field, settings);
    if (!holds(when, settings)) this.state = 'hidden';
    else this.state = problem ? 'invalid' : warning ? 'doubtful' : 'valid';
    this.element.dataset.state = this.state;

    const chosen = options?.find((option) => option === asText(settings[name]));
    const hint = (chosen && this.findText(`hints.${chosen}`)) || this.findText('hint');
    this.note.textContent = problem ?? warning ?? hint ?? '';
    this.unit.textContent = typeof unit === 'function' ? unit(settings) : (unit ?? '');
    this.control.refresh?.(settings);
  }
}
