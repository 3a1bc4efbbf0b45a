import { fieldsOf, type Form } from './form';

interface EditorNode extends Record<string, unknown> {
  readonly id: string;
  readonly type: string;
  users?: EditorNode[];
}

interface Registry {
  filterNodes(filter: { type: string }): EditorNode[];
  eachConfig(visit: (node: EditorNode) => void): void;
}

/**
 * Node-RED exports and imports the config nodes that a list names, but does not count the list as
 * their user. It would call them unused, and offer to delete them.
 */
export function countListUsers(form: Form): void {
  const type = `tmcl-${form.node}`;
  for (const { name, listOf } of fieldsOf(form)) {
    if (!listOf) continue;
    let isDue = false;
    const recount = (): void => {
      isDue = false;
      const registry = RED.nodes as unknown as Registry;
      const nodes = registry.filterNodes({ type });
      registry.eachConfig((config) => {
        if (config.type !== listOf) return;
        const before = config.users ?? [];
        const users = nodes.filter((node) => [node[name]].flat().includes(config.id));
        const others = before.filter((user) => user.type !== type);
        config.users = [...others, ...users];
        if (config.users.length !== before.length) RED.events.emit('nodes:change', config);
      });
    };
    for (const event of ['nodes:add', 'nodes:change', 'nodes:remove']) {
      RED.events.on(event, (node: EditorNode) => {
        if (isDue || ![type, listOf].includes(node.type)) return;
        isDue = true;
        queueMicrotask(recount);
      });
    }
  }
}
