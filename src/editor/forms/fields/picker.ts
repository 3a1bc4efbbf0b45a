import { announceChange, element, icon } from '../../shared/dom';
import { text } from '../../shared/text';

export interface Suggestion {
  /** What choosing it puts into the input. */
  readonly value: string;
  readonly group?: string;
  /** A few words beside the value. */
  readonly aside?: string;
  /** Lines below the value. */
  readonly details?: readonly string[];
}

type Source = () => readonly Suggestion[] | Promise<readonly Suggestion[]>;

const LIST_HEIGHT_PX = 320;
const LIST_WIDTH_PX = 400;

/** Gives a text input a list of suggestions that typing searches. Any other text may be typed. */
export class Picker {
  private readonly list = element('div', { className: 'tmcl-suggestions', role: 'listbox' });
  private readonly button = element(
    'button',
    { type: 'button', className: 'red-ui-button', tabIndex: -1, title: text('common.showList') },
    icon('search'),
  );
  private suggestions: Promise<readonly Suggestion[]> | undefined;

  constructor(
    private readonly input: HTMLInputElement,
    private readonly source: Source,
  ) {
    const { button } = this;
    const picker = element('div', { className: 'tmcl-picker' });
    input.replaceWith(picker);
    picker.append(input, button, this.list);
    input.role = 'combobox';
    this.close();

    // The focus stays in the input, whose blur closes the list.
    for (const part of [button, this.list]) part.onmousedown = (event) => event.preventDefault();
    button.onclick = () => (this.suggestions ? this.close() : void this.open(''));
    input.oninput = () => void this.open(input.value);
    input.onblur = () => this.close();
    input.onkeydown = (event) => this.handleKey(event);
  }

  /** A picker that is not enabled is a plain input. */
  set enabled(enabled: boolean) {
    this.button.hidden = !enabled;
  }

  private async open(query: string): Promise<void> {
    if (this.button.hidden) return;
    this.input.focus();
    const request = (this.suggestions ??= Promise.resolve(this.source()));
    const entries = await request.then(
      (suggestions) => this.entriesFor(suggestions, query),
      (error: unknown) => [remark((error as Error).message)],
    );
    if (request !== this.suggestions) return;
    this.list.replaceChildren(...entries);
    this.show(true);
    this.place();
  }

  private close(): void {
    this.suggestions = undefined;
    this.show(false);
  }

  private show(shown: boolean): void {
    this.list.hidden = !shown;
    this.input.ariaExpanded = String(shown);
  }

  /** The list is fixed, since an editable list would clip it; it opens where there is room. */
  private place(): void {
    const { top, bottom, left } = this.input.getBoundingClientRect();
    const form = this.input.closest('form') ?? document.body;
    const below = window.innerHeight - bottom >= Math.min(LIST_HEIGHT_PX, top);
    $(this.list).css({
      left: Math.min(left, form.getBoundingClientRect().right - LIST_WIDTH_PX),
      width: LIST_WIDTH_PX,
      maxHeight: LIST_HEIGHT_PX,
      top: below ? bottom : 'auto',
      bottom: below ? 'auto' : window.innerHeight - top,
    });
  }

  private entriesFor(suggestions: readonly Suggestion[], query: string): HTMLElement[] {
    const matches = search(suggestions, query);
    if (matches.length === 0) return [remark(text('common.nothingFound'))];
    return [...new Set(matches.map(({ group }) => group))].flatMap((group) => [
      ...(group ? [element('div', { className: 'tmcl-group' }, group)] : []),
      ...matches.filter((match) => match.group === group).map((match) => this.optionFor(match)),
    ]);
  }

  private optionFor({ value, aside = '', details = [] }: Suggestion): HTMLElement {
    const choose = (): void => {
      this.input.value = value;
      this.close();
      announceChange(this.input);
    };
    return element(
      'div',
      { role: 'option', onclick: choose },
      element('code', {}, value),
      element('span', {}, aside),
      ...details.map((line) => element('div', {}, line)),
    );
  }

  private handleKey(event: KeyboardEvent): void {
    const options = [...this.list.querySelectorAll<HTMLElement>('[role=option]')];
    const active = options.findIndex((option) => option.ariaSelected === 'true');
    const activate = (index: number): void => {
      const chosen = options.at(index % options.length);
      for (const option of options) option.ariaSelected = String(option === chosen);
      chosen?.scrollIntoView({ block: 'nearest' });
    };
    const actions: Record<string, (() => void) | undefined> = this.list.hidden
      ? { ArrowDown: () => void this.open('') }
      : {
          ArrowDown: () => activate(active + 1),
          ArrowUp: () => activate(Math.max(active, 0) - 1),
          Enter: () => (options[active] ? options[active].click() : this.close()),
          Escape: () => this.close(),
        };
    const action = actions[event.key];
    if (!action || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }
}

/** The suggestions that hold every word of the query, in any letter case. */
function search(suggestions: readonly Suggestion[], query: string): Suggestion[] {
  const words = query.toLowerCase().split(/\s+/);
  return suggestions.filter(({ value, group, aside, details = [] }) => {
    const searched = [value, group, aside, details[0]].join(' ').toLowerCase();
    return words.every((word) => searched.includes(word));
  });
}

function remark(words: string): HTMLElement {
  return element('div', { className: 'tmcl-remark' }, words);
}
