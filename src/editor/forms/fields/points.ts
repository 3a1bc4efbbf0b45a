import { element, icon } from '../../shared/dom';
import { asText, type Settings } from '../../shared/settings';
import { text } from '../../shared/text';
import type { Field } from '../field';
import { listedAxes } from './axes';
import { cellProblem, jsonOf, type PointTable, tableOf, tableProblem } from './point-rows';
import { typedField } from './typed';

const typed = typedField('points', { icon: 'map-marker', literals: ['json'] });

/** A typed input. While it holds a list as JSON, a table below it shows and edits that list. */
export const POINTS: Field = {
  ...typed,
  layout: 'wide',
  problem(settings) {
    const table = tableOf(settings);
    return table ? tableProblem(table) : typed.problem(settings);
  },
  render(slot, context) {
    const control = typed.render(slot, context);
    const view = new TableView($(`#${context.id}`));
    slot.append(view.element);
    return {
      read: () => control.read(),
      refresh: (settings) => view.refresh(settings),
    };
  },
};

function button(name: string, label: string, onClick: () => void, ...words: string[]): HTMLElement {
  const className = 'red-ui-button red-ui-button-small';
  const properties = { type: 'button', className, title: label, ariaLabel: label } as const;
  return element('button', { ...properties, onclick: onClick }, icon(name), ...words);
}

class TableView {
  readonly element = element('div', { className: 'tmcl-points' });
  /** The source and the axes that are drawn. Drawing anew would take the cursor out of its cell. */
  private shown = { source: '', axes: '' };

  constructor(private readonly input: JQuery) {}

  refresh(settings: Settings): void {
    const { pointsType, points } = settings;
    const source = `${asText(pointsType)} ${asText(points)}`;
    const listed = listedAxes(settings);
    const axes = asText(listed.map(({ id, name, unit }) => [id, name, unit]));
    if (source === this.shown.source && axes === this.shown.axes) return;
    this.shown = { source, axes };
    const table = tableOf(settings);
    if (table) return this.draw(table);
    const label = text('sequence.useTable');
    const useTable = (): void => {
      this.input.typedInput('type', 'json');
      this.input.typedInput('value', '[{}]');
    };
    const isOffered = pointsType !== 'json' && listed.length > 0;
    this.element.replaceChildren(isOffered ? button('table', label, useTable, label) : '');
  }

  private store(table: PointTable): void {
    const json = jsonOf(table);
    this.shown.source = `json ${json}`;
    this.input.typedInput('value', json);
  }

  private change(table: PointTable, edit: (rows: string[][]) => unknown): void {
    edit(table.rows);
    this.store(table);
    this.draw(table);
  }

  private draw(table: PointTable): void {
    const titles = table.columns.map(({ name, unit }) => (unit ? `${name} (${unit})` : name));
    const head = element('tr', {}, ...['', ...titles, ''].map((it) => element('th', {}, it)));
    const rows = table.rows.map((_, index) => this.drawRow(table, index));
    const label = text('sequence.addPoint');
    const add = (): void => {
      this.change(table, (all) => all.push(table.columns.map(() => '')));
      this.element.querySelector<HTMLElement>('tr:last-child input')?.focus();
    };
    this.element.replaceChildren(
      element('div', {}, element('table', {}, head, ...rows)),
      button('plus', label, add, label),
    );
  }

  private drawRow(table: PointTable, index: number): HTMLElement {
    const row = table.rows[index] ?? [];
    const cells = table.columns.map((column, place) => {
      const ariaLabel = `${text('sequence.point', { number: index + 1 })}, ${column.name}`;
      const placeholder = table.columns.length > 1 ? text('sequence.stays') : '';
      const cell = element('input', { type: 'text', value: row[place], ariaLabel, placeholder });
      const mark = (): void => {
        cell.ariaInvalid = String(cellProblem(cell.value, column) !== undefined);
      };
      cell.oninput = () => {
        row[place] = cell.value;
        mark();
        this.store(table);
      };
      mark();
      return element('td', {}, cell);
    });
    const up = button('arrow-up', text('sequence.moveUp'), () =>
      this.change(table, (all) => all.splice(Math.max(0, index - 1), 0, ...all.splice(index, 1))),
    );
    const remove = button('remove', text('sequence.removePoint'), () =>
      this.change(table, (all) => all.splice(index, 1)),
    );
    const number = element('th', {}, String(index + 1));
    return element('tr', {}, number, ...cells, element('td', {}, up, remove));
  }
}
