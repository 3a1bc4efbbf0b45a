/** Measures the packed package beside baselines, and prints the tables of docs/speed.md. */
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import nodeRed from 'node-red/package.json';
import { messageOf } from '../src/lib/errors';
import { can } from './rows/can';
import { capacity } from './rows/capacity';
import { exchanges } from './rows/exchanges';
import { load } from './rows/load';
import { move } from './rows/move';
import { flow, library, paced } from './rows/reads';
import { scan } from './rows/scan';
import { stop } from './rows/stop';
import { watch } from './rows/watch';
import { type Figure, figureTable, type Row } from './support/figures';
import { Workshop } from './support/workshop';

const ROWS: Record<string, Row> = {
  scan,
  exchanges,
  move,
  stop,
  paced,
  flow,
  library,
  can,
  watch,
  load,
};
const NAMES = [...Object.keys(ROWS), 'capacity'];
const USAGE = `Usage: npm run bench -- [ROW...] [--profile FOLDER]

  ROW         ${NAMES.join(', ')} (all)
  --profile   writes a CPU profile of each measured process, which slows it down`;

function machine(): string {
  const cpus = os.cpus();
  const software = `Node.js ${process.versions.node}, Node-RED ${nodeRed.version}`;
  return `${cpus[0]?.model}, ${cpus.length} cores, ${os.type()} ${os.arch()}, ${software}.`;
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { profile: { type: 'string' }, help: { type: 'boolean' } },
  });
  if (values.help) return console.log(USAGE);
  const unknown = positionals.find((name) => !NAMES.includes(name));
  if (unknown) throw new Error(`There is no row "${unknown}".\n\n${USAGE}`);

  console.error('Packing and installing');
  const workshop = await Workshop.open(values.profile && path.resolve(values.profile));
  const figures: Figure[] = [];
  const tables: string[] = [];
  for (const name of positionals.length > 0 ? positionals : NAMES) {
    console.error(`Measuring ${name}`);
    try {
      const row = ROWS[name];
      if (row) figures.push(...(await row(workshop)));
      else tables.push(await capacity(workshop));
    } finally {
      await workshop.clear();
    }
  }
  if (figures.length > 0) tables.unshift(machine(), figureTable(figures));
  console.log(tables.join('\n\n'));
}

main().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
