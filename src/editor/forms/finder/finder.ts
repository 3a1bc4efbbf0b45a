import type { Find } from '../../../lib/diagnosis/search';
import type { SearchReply } from '../../../routes/search-reply';
import { element, icon } from '../../shared/dom';
import { asText, type Settings } from '../../shared/settings';
import { text } from '../../shared/text';
import type { Condition, Control, Field } from '../field';
import { openForms } from '../open-forms';
import { followSearch } from './follow';
import { presentBus, take } from './take';
import { moduleText, noteTexts, statusText } from './words';

/** The settings that say which line it is. What was found holds for that line only. */
const LINE = ['id', 'transport', 'path', 'host', 'port', 'interface', 'protocol'];
const SPEED = ['baudRate', 'bitRate', 'timeout'];

/** A row without a setting of its own, which searches the bus and fills in what it finds. */
export function finderField(when?: Condition): Field {
  return {
    name: 'modules',
    icon: 'microchip',
    when,
    defaults: {},
    problem: () => undefined,
    render: (slot) => new Finder(slot),
  };
}

class Finder implements Control {
  private readonly find = button('search', text('bus.search.find'), () => this.start(false));
  private readonly further = button('search-plus', text('bus.search.further'), () =>
    this.start(true),
  );
  private readonly cancel = button('times', text('bus.search.cancel'), () => this.dispose());
  private readonly bar = element('progress', { ariaLabel: text('bus.search.find') });
  private readonly status = element('div', { className: 'tmcl-note' });
  private readonly modules = element('div', { className: 'tmcl-found', ariaLive: 'polite' });
  private readonly prompt = element('div', { className: 'tmcl-note' });
  private readonly taken = element('div', { className: 'tmcl-note tmcl-taken', role: 'status' });
  private readonly notes = element('div', { className: 'tmcl-note', ariaLive: 'polite' });
  private search: AbortController | undefined;
  private state: SearchReply | undefined;
  private hasChosen = false;
  private line = '';

  constructor(slot: HTMLElement) {
    const { find, further, cancel, bar } = this;
    const controls = element('div', { className: 'tmcl-finder' }, find, further, cancel, bar);
    // The texts come and go, and must not shift a module under the pointer.
    slot.append(controls, this.modules, this.prompt, this.taken, this.status, this.notes);
  }

  read(): Settings {
    return {};
  }

  refresh(): void {
    const bus = presentBus();
    this.find.disabled = !bus;
    const line = JSON.stringify(pick(bus, LINE));
    if (line === this.line) return;
    this.line = line;
    this.reset();
  }

  dispose(): void {
    this.search?.abort();
  }

  private reset(): void {
    this.dispose();
    this.search = undefined;
    this.hasChosen = false;
    this.taken.textContent = '';
    this.show(undefined);
  }

  private start(thorough: boolean): void {
    this.reset();
    const search = (this.search = new AbortController());
    const axis = pick(openForms.get('axis')?.read(), ['address', 'replyId']);
    const form = { ...pick(presentBus(), [...LINE, ...SPEED]), ...axis, thorough };
    void followSearch(form, search.signal, (state) => {
      if (search === this.search) this.show(state);
    });
    this.cancel.focus();
  }

  private show(state: SearchReply | undefined): void {
    this.state = state;
    const isRunning = state !== undefined && !state.end;
    this.find.hidden = isRunning;
    if (!isRunning && document.activeElement === this.cancel) this.find.focus();
    this.cancel.hidden = this.bar.hidden = !isRunning;
    this.further.hidden = !(state?.end?.name === 'done' && state.progress?.leftOut);
    this.bar.value = state?.progress?.share ?? 0;
    this.status.dataset.end = state?.end?.name ?? '';
    setText(this.status, state ? statusText(state) : '');
    setText(this.notes, state ? noteTexts(state).join('\n') : '');
    const canChoose = state?.progress?.modules.length && !this.hasChosen;
    setText(this.prompt, canChoose ? text('bus.search.choose') : '');
    if (state) this.list(state);
    else this.modules.replaceChildren();
  }

  /** Modules are only ever added. Their buttons stay, so that an update swallows no click. */
  private list(state: SearchReply): void {
    for (const [index, module] of (state.progress?.modules ?? []).entries()) {
      const choice =
        this.modules.children[index] ??
        this.modules.appendChild(element('button', BUTTON_PROPERTIES));
      setText(choice, moduleText(state, module));
      (choice as HTMLElement).onclick = () => this.choose(module);
    }
  }

  private choose(module: Find): void {
    this.dispose();
    this.hasChosen = true;
    if (this.state) this.taken.textContent = take(module, this.state);
    this.show(this.state);
  }
}

const BUTTON_PROPERTIES = { type: 'button', className: 'red-ui-button' } as const;

function button(symbol: string, words: string, onclick: () => void): HTMLButtonElement {
  return element('button', { ...BUTTON_PROPERTIES, onclick }, icon(symbol), words);
}

/** A screen reader would read out a text again that is set again. */
function setText(target: Element, words: string): void {
  if (target.textContent !== words) target.textContent = words;
}

function pick(settings: Settings | undefined, names: readonly string[]): Settings {
  return Object.fromEntries(names.map((name) => [name, asText(settings?.[name])]));
}
