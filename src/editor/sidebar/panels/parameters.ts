import type { Reading } from '../../../lib/parameters/access';
import { element } from '../../shared/dom';
import { text } from '../../shared/text';
import { button, div, Feedback, hint } from '../controls';
import type { Panel } from '../panel';
import { ParameterRow } from './parameter-row';
import { settingsFile } from './settings-file';

interface Group {
  readonly root: HTMLElement;
  readonly rows: Map<string, ParameterRow>;
}

/** The module's parameters by group. They are read when the panel opens, and not polled. */
export const parameters: Panel = {
  name: 'parameters',
  openAtFirst: false,
  create({ session }) {
    // Even reading them sends frames.
    if (!session.mayWrite) return undefined;
    const feedback = new Feedback();
    const label = text('sidebar.parameters.search');
    const search = element('input', { type: 'search', placeholder: label, ariaLabel: label });
    const nothing = hint(text('common.nothingFound'));
    const list = div('tmcl-parameters');
    const groups = new Map<string, Group>();
    let listed = '';

    const filter = (): void => {
      const words = search.value.toLowerCase().split(/\s+/);
      for (const { root, rows } of groups.values()) {
        for (const row of rows.values()) {
          row.root.hidden = !words.every((word) => row.searchText.includes(word));
        }
        root.hidden = [...rows.values()].every((row) => row.root.hidden);
      }
      nothing.hidden = groups.size === 0 || [...groups.values()].some(({ root }) => !root.hidden);
    };
    const groupOf = (name: string): Group => {
      const group = groups.get(name) ?? {
        root: element('section', {}, element('h4', {}, text(`groups.${name}`))),
        rows: new Map<string, ParameterRow>(),
      };
      if (!groups.has(name)) list.append(group.root);
      groups.set(name, group);
      return group;
    };
    const show = (readings: Reading[]): void => {
      // Rows are kept, and with them the focus and whatever is being typed.
      const names = readings.map(({ parameter }) => parameter.name).join();
      if (names !== listed) {
        groups.clear();
        list.replaceChildren();
        listed = names;
      }
      for (const reading of readings) {
        const { root, rows } = groupOf(reading.parameter.group);
        const row = rows.get(reading.parameter.name) ?? new ParameterRow(session, reading, read);
        if (!rows.has(reading.parameter.name)) root.append(row.root);
        rows.set(reading.parameter.name, row);
        row.show(reading);
      }
      filter();
    };
    const read = feedback.handle(async () => {
      if (groups.size === 0) feedback.say(text('sidebar.parameters.reading'));
      const readings = await session.inTurn(() => session.post<Reading[]>('parameters'));
      show(readings);
      return readings.length === 0 ? [text('sidebar.parameters.unknown'), 'plain'] : undefined;
    });

    search.addEventListener('input', filter);
    filter();
    const bar = div('tmcl-entry', search, button(text('sidebar.parameters.read'), 'refresh', read));
    return {
      content: [bar, feedback.root, list, nothing, settingsFile(session, read)],
      show: read,
    };
  },
};
