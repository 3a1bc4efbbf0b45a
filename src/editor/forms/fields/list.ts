import { announceChange, element } from '../../shared/dom';
import { text } from '../../shared/text';
import type { Field, FieldOptions } from '../field';
import type { Settings } from '../../shared/settings';

/** A removed row stays in the page while it fades out. */
const LIVE_ROWS = 'li:not(.red-ui-editableList-item-deleting) .tmcl-item';

/** One entry of a list while it is edited. */
export interface ItemControl {
  read(): unknown;
  refresh?(settings: Settings): void;
}

interface ListOptions extends FieldOptions {
  readonly default: readonly unknown[];
  itemProblem(item: unknown, settings: Settings): string | undefined;
  /** `item` is undefined for a new entry. `settings` gives the form as it stands. */
  renderItem(row: HTMLElement, item: unknown, settings: () => Settings): ItemControl;
}

export function listField(name: string, options: ListOptions): Field {
  return {
    ...options,
    name,
    layout: 'wide',
    defaults: { [name]: options.default },
    problem(settings) {
      const items = itemsOf(settings[name]);
      if (!items) return text('common.problems.list');
      return items.map((item) => options.itemProblem(item, settings)).find(Boolean);
    },
    render(slot, { settings }) {
      let current = settings;
      const controls = new WeakMap<HTMLElement, ItemControl>();
      const list = element('ol');
      const changed = (): void => queueMicrotask(() => announceChange(slot));
      slot.append(list);
      $(list).editableList<{ item?: unknown }>({
        removable: true,
        scrollOnAdd: false,
        addItem(container, _index, { item }) {
          const row = element('div', { className: 'tmcl-item' });
          container.append(row);
          controls.set(
            row,
            options.renderItem(row, item, () => current),
          );
          changed();
        },
        removeItem: changed,
      });
      const stored = (itemsOf(settings[name]) ?? []).map((item) => ({ item }));
      $(list).editableList('addItems', stored);

      const shown = (): ItemControl[] =>
        [...list.querySelectorAll<HTMLElement>(LIVE_ROWS)].flatMap(
          (row) => controls.get(row) ?? [],
        );
      return {
        read() {
          const items = shown().map((control) => control.read());
          // Something that is no list, such as `${ENV}`, stays until an entry is added.
          const keep = items.length === 0 && !itemsOf(settings[name]);
          return { [name]: keep ? settings[name] : items };
        },
        refresh(latest) {
          current = latest;
          for (const control of shown()) control.refresh?.(latest);
        },
      };
    },
  };
}

function itemsOf(value: unknown): unknown[] | undefined {
  return Array.isArray(value) ? value : undefined;
}
