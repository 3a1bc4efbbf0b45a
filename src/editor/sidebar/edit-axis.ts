import { AP } from '../../lib/protocol/parameter-numbers';
import { nameKey } from '../../lib/units/axis-options';
import type { LiveReply } from '../../routes/replies';
import { axisConfigOf } from '../shared/axis-config';
import { editNode } from '../shared/edit-node';
import { positionsProblem } from '../shared/named-positions';
import { asText, isEnv, type Settings } from '../shared/settings';
import { text } from '../shared/text';

/** The settings that say which place a position stands for. */
const MEANING = ['unit', 'travelPerRev', 'fullSteps', 'invert', 'period'] as const;

function editList(
  axisId: string,
  name: 'settings' | 'positions',
  change: (entries: Settings[], axis: Settings) => Settings[],
): void {
  const axis = RED.nodes.node(axisId) as Settings | null | undefined;
  const before: unknown = axis?.[name] || [];
  if (!axis || !Array.isArray(before)) throw new Error(text('sidebar.notEditable'));
  // Its form, if that is what is open, would write the old list back.
  if (document.querySelector('.red-ui-tray')) throw new Error(text('sidebar.closeDialog'));
  const entries = before.map((entry) => Object(entry) as Settings);
  editNode(axis, { [name]: change(entries, axis) });
}

export function addToStartUp(axisId: string, values: Readonly<Record<string, number>>): void {
  const replaced = Object.keys(values).flatMap((name) => [
    name.toLowerCase(),
    String(AP[name as keyof typeof AP]),
  ]);
  editList(axisId, 'settings', (entries) => [
    ...entries.filter(
      ({ parameter }) => !replaced.includes(asText(parameter).trim().toLowerCase()),
    ),
    ...Object.entries(values).map(([parameter, value]) => ({ parameter, value: String(value) })),
  ]);
}

/** A name that is there already keeps its place in the list, by which a PLC may know it. */
export function teachPosition(
  axisId: string,
  taught: { readonly name: string; readonly position: number },
  deployed: LiveReply['units'],
  unit: string,
): void {
  editList(axisId, 'positions', (entries, axis) => {
    if (hasOtherMeaning(axis, deployed)) throw new Error(text('sidebar.positions.deployFirst'));
    const index = entries.findIndex(({ name }) => nameKey(asText(name)) === nameKey(taught.name));
    const entry = { name: taught.name, position: String(taught.position) };
    const positions = index < 0 ? [...entries, entry] : entries.with(index, entry);
    const problem = positionsProblem(positions, axis, unit);
    if (problem) throw new Error(problem);
    return positions;
  });
}

/** What an environment variable decides is taken to be as it was deployed. */
function hasOtherMeaning(axis: Settings, deployed: LiveReply['units']): boolean {
  const known = MEANING.map((name) => [name, isEnv(axis[name]) ? deployed[name] : axis[name]]);
  const settings = { ...(Object.fromEntries(known) as Settings), unitName: deployed.unitName };
  const edited = axisConfigOf(settings, Object.keys(settings));
  return MEANING.some((name) => edited?.[name] !== deployed[name]);
}
