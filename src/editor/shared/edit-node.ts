import type { HistoryEvent } from '@node-red/editor-client';
import type { Settings } from './settings';

/** Changes a config node as its form would, so that it can be undone and needs a deploy. */
export function editNode(node: Settings, changes: Settings): void {
  const before = Object.fromEntries(Object.keys(changes).map((name) => [name, node[name]]));
  const undo = { t: 'edit', node, changes: before, changed: node.changed };
  // The published type takes `changes` for a list, and the editor does not.
  RED.history.push({ ...undo, dirty: RED.nodes.dirty() } as unknown as HistoryEvent);
  Object.assign(node, changes, { changed: true });
  RED.nodes.dirty(true);
  RED.events.emit('nodes:change', node);
}
