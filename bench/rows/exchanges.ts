import { format, type Row } from '../support/figures';
import { axis, bus, node, startFlow } from '../support/flow';
import { Line } from '../support/line';

const MOST_FOR_EACH_VALUE = 1.25;
const VARIABLES = Array.from({ length: 8 }, (_, number) => `GGP ${number}, 2`);
const MOST_FOR_VARIABLES = 16;

/** A backup holds its values in objects, by their kind. */
function countValues(part: unknown): number {
  if (typeof part !== 'object' || part === null) return 1;
  return Object.values(part).reduce((sum: number, it) => sum + countValues(it), 0);
}

export const exchanges: Row = async (workshop) => {
  const line = await Line.serial(workshop, { recorded: true });
  const call = await startFlow(workshop, [
    bus('bus', line, {}),
    axis('axis', 'bus'),
    node('command', 'tmcl-command', { axis: 'axis' }),
    node('backup', 'tmcl-parameter', { axis: 'axis', action: 'backup' }),
  ]);
  async function framesFor(id: string, payloads: unknown[]): Promise<[number, unknown]> {
    // The module is set up before this is answered.
    await call('ask', 'command', ['GAP 1, 0']);
    const before = line.heard().length;
    const [first] = await call('ask', id, payloads);
    return [line.heard().length - before, first?.payload];
  }
  const [forVariables] = await framesFor('command', VARIABLES);
  const [forBackup, backup] = await framesFor('backup', [undefined]);
  const values = Object.values(backup as object)
    .filter((part) => typeof part === 'object')
    .reduce((sum: number, part) => sum + countValues(part), 0);
  return [
    {
      measure: `A backup of ${values} values`,
      result: `${forBackup} exchanges, ${format(forBackup / values, 2)} for each value`,
      target: [`${MOST_FOR_EACH_VALUE}`, forBackup / values <= MOST_FOR_EACH_VALUE],
    },
    {
      measure: 'Eight user variables that are all 0, one by one',
      result: `${forVariables} exchanges`,
      target: [`${MOST_FOR_VARIABLES}`, forVariables <= MOST_FOR_VARIABLES],
    },
  ];
};
