/** The controls that panels are made of. */
import { messageOf } from '../../lib/errors';
import { type NumberRule, numberProblem } from '../shared/rules';
import { asNumber, isBlank } from '../shared/settings';
import { element, icon } from '../shared/dom';
import { text } from '../shared/text';
import type { Session } from './session';

type Child = Node | string;

export function div(className: string, ...children: Child[]): HTMLDivElement {
  return element('div', { className }, ...children);
}

export function hint(words: string): HTMLElement {
  return element('p', { className: 'tmcl-hint' }, words);
}

/** Leaves equal text alone, so that a selection in it lasts and a screen reader keeps quiet. */
export function setText(node: Node, words: string): void {
  if (node.textContent !== words) node.textContent = words;
}

/** Without `onclick`, it submits its form. */
export function button(label: string, iconName?: string, onclick?: () => void): HTMLButtonElement {
  const type = onclick ? 'button' : 'submit';
  const parts = [...(iconName ? [icon(iconName)] : []), element('span', {}, label)];
  return element('button', { className: 'red-ui-button', type, onclick }, ...parts);
}

/** Enter in any of its inputs submits it. */
export function form(className: string, onSubmit: () => void, ...children: Child[]): HTMLElement {
  const onsubmit = (event: Event): void => {
    event.preventDefault();
    onSubmit();
  };
  return element('form', { className, onsubmit, noValidate: true }, ...children);
}

/** Controls that are off for a user who may only look. */
export function forWriters({ mayWrite }: Session, ...children: Child[]): HTMLFieldSetElement {
  return element('fieldset', { disabled: !mayWrite }, ...children);
}

export function labelled(label: string, control: HTMLElement, unit = ''): HTMLLabelElement {
  const caption = element('span', {}, label, element('small', {}, unit && ` ${unit}`));
  return element('label', { className: 'tmcl-field' }, caption, control);
}

export function checkbox(label: string): { root: HTMLElement; input: HTMLInputElement } {
  const input = element('input', { type: 'checkbox' });
  return { input, root: element('label', { className: 'tmcl-check' }, input, label) };
}

export function select(
  options: readonly (readonly [value: string, label: string])[],
): HTMLSelectElement {
  return element('select', {}, ...options.map(([value, label]) => new Option(label, value)));
}

/** A term and its value in a description list. */
export function fact(term: string, ...value: Child[]): HTMLElement {
  return element('div', {}, element('dt', {}, term), element('dd', {}, ...value));
}

export class NumberField {
  readonly input = element('input', { type: 'text', autocomplete: 'off', spellcheck: false });
  readonly root: HTMLElement;

  constructor(
    private readonly label: string,
    private readonly unit: string,
    private readonly rule: NumberRule = {},
  ) {
    this.root = labelled(label, this.input, unit);
    this.input.addEventListener('input', () => (this.input.ariaInvalid = null));
  }

  set(value: number): this {
    this.input.value = String(value);
    return this;
  }

  /** Marks the field and throws, unless it holds a number that keeps the rule. */
  read(): number {
    const { value } = this.input;
    const number = asNumber(value, this.unit);
    // The forms' rule lets `${NAME}` pass, which means nothing here.
    const problem =
      numberProblem(value, { ...this.rule, required: true }, this.unit) ??
      (Number.isNaN(number) ? text('common.problems.number') : undefined);
    if (!problem) return number;
    this.input.ariaInvalid = 'true';
    throw new Error(`${this.label}: ${problem}`);
  }

  readOptional(): number | undefined {
    return isBlank(this.input.value) ? undefined : this.read();
  }
}

type Tone = 'plain' | 'good' | 'warning' | 'error';
export type Remark = readonly [words: string, tone?: Tone];
type Action = () => Promise<Remark | undefined> | Remark | undefined;

/** The line that says what has become of an action. */
export class Feedback {
  readonly root = element('p', { className: 'tmcl-feedback', role: 'status' });
  private attempts = 0;

  say(words: string, tone: Tone = 'plain'): void {
    setText(this.root, words);
    this.root.dataset.tone = tone;
  }

  /** Shows what `action` gives or throws, unless a later attempt has begun by then. Never rejects. */
  async attempt(action: Action): Promise<void> {
    const attempt = ++this.attempts;
    let remark: Remark | undefined;
    this.say('');
    try {
      remark = await action();
    } catch (error) {
      remark = [messageOf(error), 'error'];
    }
    if (attempt !== this.attempts) return;
    this.say(...(remark ?? ['']));
    // In a low sidebar, a refusal would go unseen.
    if (remark?.[1] === 'error') this.root.scrollIntoView({ block: 'nearest' });
  }

  /** For an event handler. */
  handle(action: Action): () => void {
    return () => void this.attempt(action);
  }
}

export function download(name: string, type: string, content: string): void {
  const href = URL.createObjectURL(new Blob([content], { type }));
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href));
}
