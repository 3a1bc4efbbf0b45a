import { element } from '../../shared/dom';
import { positionsProblem } from '../../shared/named-positions';
import { asText, type Settings } from '../../shared/settings';
import { text } from '../../shared/text';
import { positionUnit } from '../axis-facts';
import type { Field } from '../field';
import { listField } from './list';

const list = listField('positions', {
  icon: 'bookmark-o',
  default: [],
  itemProblem: () => undefined,
  renderItem(row, item) {
    const input = (part: 'name' | 'position'): HTMLInputElement => {
      const words = text(`axis.entry.${part}`);
      const value = asText((Object(item) as Settings)[part]);
      return element('input', { type: 'text', placeholder: words, ariaLabel: words, value });
    };
    const [name, position] = [input('name'), input('position')];
    const unit = element('span', { className: 'tmcl-unit' });
    row.append(name, position, unit);
    return {
      read: () => ({ name: name.value, position: position.value }),
      refresh: (settings) => (unit.textContent = positionUnit(settings)),
    };
  },
});

/** Judged as a whole, since no name may stand twice. */
export const NAMED_POSITIONS: Field = {
  ...list,
  problem: (settings) =>
    Array.isArray(settings.positions)
      ? positionsProblem(settings.positions, settings, positionUnit(settings))
      : list.problem(settings),
};
