const PACKAGE = 'node-red-contrib-tmcl';

/** The build puts these sections into the bus node's catalogue; any other is a node's own. */
const SHARED = ['common', 'parameters', 'groups', 'quantities'];

type Values = Record<string, string | number>;

/** The text of a key such as `move.fields.mode.label`, if there is one. It is never HTML. */
export function findText(key: string, values: Values = {}): string | undefined {
  const [section = ''] = key.split('.');
  const catalogue = SHARED.includes(section) ? 'bus' : section;
  const found = RED._(`${PACKAGE}/${catalogue}:tmcl.${key}`, values);
  return found.endsWith(`tmcl.${key}`) ? undefined : found;
}

export function text(key: string, values?: Values): string {
  return findText(key, values) ?? key;
}
