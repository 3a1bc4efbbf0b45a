import fs from 'node:fs';
import path from 'node:path';

export const ROOT = path.join(__dirname, '../..');

export function read(file: string): string {
  return fs.readFileSync(path.join(ROOT, file), 'utf8');
}

/** A catalogue's texts by their dotted keys. */
export function flatten(tree: object, prefix = ''): Record<string, string> {
  return Object.fromEntries(
    Object.entries(tree).flatMap(([key, value]) =>
      typeof value === 'string'
        ? [[prefix + key, value]]
        : Object.entries(flatten(value, `${prefix}${key}.`)),
    ),
  );
}

/** All English texts, by the keys that editor code uses. */
export function catalogue(): Record<string, string> {
  const sections = fs
    .readdirSync(path.join(ROOT, 'locales/en-US'))
    .filter((file) => file.endsWith('.json'))
    .map((file) => {
      const name = path.basename(file, '.json');
      const prefix = ['parameters', 'runtime'].includes(name) ? '' : `${name}.`;
      return flatten(JSON.parse(read(`locales/en-US/${file}`)), prefix);
    });
  return Object.assign({}, ...sections);
}

/** Gives a suite the little of the global `RED` that forms need outside a dialog. */
export function installEditor(configNodes: Record<string, object> = {}): void {
  before(() => {
    const texts = catalogue();
    const RED = {
      _: (key: string, values: Record<string, string>) =>
        (texts[key.replace(/^.*:tmcl\./, '')] ?? key).replace(/__(\w+?)__/g, (_, it) => values[it]),
      nodes: { node: (id: string) => configNodes[id] ?? null },
      utils: { validateTypedProperty: () => true },
    };
    Object.assign(globalThis, { RED });
  });
  after(() => Reflect.deleteProperty(globalThis, 'RED'));
}
