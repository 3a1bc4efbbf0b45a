import { element } from '../../shared/dom';
import { asText, isEnv, type Settings } from '../../shared/settings';
import { text } from '../../shared/text';
import type { Field } from '../field';
import { listField } from './list';

interface ConfigSelects {
  prepareConfigNodeSelect(node: object, property: string, type: string, prefix: string): void;
}

/** What Node-RED's select holds while no config node is chosen. */
const NONE = '_ADD_';
const PREFIX = 'node-input';
let rows = 0;

/** The axes that a form lists, as far as the editor knows them. */
export function listedAxes({ axes }: Settings): Settings[] {
  const ids: unknown[] = Array.isArray(axes) ? axes : [];
  const nodes = ids.map((id) => RED.nodes.node(asText(id)) as Settings | null);
  return nodes.flatMap((axis) => (axis ? [axis] : []));
}

/** As points and messages call it. */
export function axisName({ name, id }: Settings): string {
  return asText(name).trim() || asText(id);
}

const list = listField('axes', {
  icon: 'cog',
  default: [''],
  itemProblem: (id) =>
    isEnv(id) || RED.nodes.node(asText(id)) ? undefined : text('common.fields.axis.missing'),
  renderItem(row, item) {
    const property = `listedAxis${++rows}`;
    const id = `${PREFIX}-${property}`;
    const input = element('input', { id, type: 'text', value: asText(item) });
    row.append(input);
    if (isEnv(item)) return { read: () => input.value };
    const editor = RED.editor as unknown as ConfigSelects;
    editor.prepareConfigNodeSelect({ [property]: asText(item) }, property, 'tmcl-axis', PREFIX);
    const select = $(`#${id}`).attr('aria-label', text('common.fields.axis.label'));
    select.parent().css('width', '100%');
    return { read: () => asText(select.val()).replace(NONE, '') };
  },
});

export const AXES: Field = {
  ...list,
  listOf: 'tmcl-axis',
  problem(settings) {
    const names = listedAxes(settings).map((axis) => axisName(axis).toLowerCase());
    if (asText(settings.axes) === '[]') return text('sequence.problems.noAxis');
    if (new Set(names).size < names.length) return text('sequence.problems.sameName');
    return list.problem(settings);
  },
};
