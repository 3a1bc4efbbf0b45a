import { format, median, repeat, type Row, spread } from '../support/figures';
import { startFlow } from '../support/flow';

/** Starts scatter by more than the package adds, so the median needs many. */
const ROUNDS = 41;
const MOST_MS = 100;
const MOST_MB = 15;

/** From the start of the process until its flows run, with the package installed and without. */
export const load: Row = async (workshop) => {
  const start = async (withPackage: boolean): Promise<{ ms: number; mb: number }> => {
    const call = await startFlow(workshop, [], { withPackage });
    const { startedAfterMs, residentMb } = await call('footprint');
    await workshop.clear();
    return { ms: startedAfterMs, mb: residentMb };
  };
  const rounds = await repeat(ROUNDS, async () => ({
    bare: await start(false),
    ours: await start(true),
  }));
  return (
    [
      ['time', 'ms', 'ms', MOST_MS],
      ['resident memory', 'mb', 'MB', MOST_MB],
    ] as const
  ).map(([name, key, unit, most]) => {
    const added = rounds.map(({ bare, ours }) => ours[key] - bare[key]);
    return {
      measure: `Loading the package, ${name}`,
      result: spread(added, 0, ` ${unit} more`),
      baseline: `Node-RED alone ${format(median(rounds.map(({ bare }) => bare[key])))} ${unit}`,
      target: [`${most} ${unit}`, median(added) < most],
    };
  });
};
