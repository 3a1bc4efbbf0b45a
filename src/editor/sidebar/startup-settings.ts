import type { HistoryEvent } from '@node-red/editor-client';
import { AP } from '../../lib/protocol/parameter-numbers';
import { asText, type Settings } from '../shared/settings';
import { text } from '../shared/text';

interface AxisNode {
  settings?: unknown;
  changed?: boolean;
}

/** Edits the axis's config node as its form would, so that it can be undone and needs a deploy. */
export function addToStartUp(axisId: string, values: Readonly<Record<string, number>>): void {
  const node = RED.nodes.node(axisId) as AxisNode | null | undefined;
  const before = node?.settings ?? [];
  if (!node || !Array.isArray(before)) throw new Error(text('sidebar.startUp.notEditable'));
  // Its form, if that is what is open, would write the old list back.
  if (document.querySelector('.red-ui-tray')) throw new Error(text('sidebar.startUp.closeDialog'));

  const replaced = Object.keys(values).flatMap((name) => [
    name.toLowerCase(),
    String(AP[name as keyof typeof AP]),
  ]);
  const kept = before.filter(
    (entry) =>
      !replaced.includes(
        asText((Object(entry) as Settings).parameter)
          .trim()
          .toLowerCase(),
      ),
  ) as unknown[];
  const added = Object.entries(values).map(([parameter, value]) => ({
    parameter,
    value: String(value),
  }));
  const undo = { t: 'edit', node, changes: { settings: before }, changed: node.changed };
  // The published type takes `changes` for a list, and the editor does not.
  RED.history.push({ ...undo, dirty: RED.nodes.dirty() } as unknown as HistoryEvent);
  Object.assign(node, { settings: [...kept, ...added], changed: true });
  RED.nodes.dirty(true);
  RED.events.emit('nodes:change', node);
}
