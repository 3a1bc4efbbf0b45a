import { realpath } from 'node:fs/promises';
import type { Arbiter } from '../lib/arbiter/arbiter';
import { Lifetime } from '../lib/async/lifetime';
import { examine } from '../lib/diagnosis/examine';
import {
  atRates,
  describeExamination,
  describeModule,
  describeSearch,
} from '../lib/diagnosis/report';
import { warningsAbout } from '../lib/diagnosis/scan-bus';
import { type Find, Search } from '../lib/diagnosis/search';
import { messageOf } from '../lib/errors';
import { listSerialPorts } from '../lib/transport/list-serial-ports';
import { type DoctorCall, readDoctorCall } from './doctor-call';
import { Exit, UsageError } from './usage';

export { DOCTOR_USAGE } from './doctor-call';

const LEFT_OUT = {
  rare: 'Modules on one line mostly share a rate, so the search ends here. --thorough tries the rest.',
  disturbing: 'Other rates or ids can disturb other devices on the line. --thorough tries them.',
};
const PROGRESS_INTERVAL_MS = 250;

export async function doctor(args: string[]): Promise<number> {
  if (args.length === 0) return printPorts();
  const call = readDoctorCall(args);
  const { line, timeoutMs } = call;
  printHeading(call);
  const modules = await findModules(call);
  if (modules.length === 0) {
    console.log('No module answered. Check power, wiring and rate. A slow module needs --timeout.');
    return Exit.failed;
  }

  let exitCode: number = Exit.ok;
  for (const module of modules) {
    console.log(`\n${describeModule(module, line.rate)}`);
    const isSound = await line.use({ rate: module.rate, timeoutMs }, (arbiter) =>
      printExamination(arbiter, module, call),
    );
    if (!isSound) exitCode = Exit.failed;
  }
  return exitCode;
}

function printHeading({ line, readErrorFlags }: DoctorCall): void {
  const { name, framing } = line.link;
  console.log(`Node.js ${process.version} on ${process.platform} ${process.arch}`);
  console.log(`Looking for modules on ${name} (${framing}).`);
  if (framing === 'ascii') console.log('Modules in binary mode are switched to ASCII and back.');
  console.log(
    readErrorFlags
      ? 'Axis parameter 207 is read, which clears a stall or deviation that it reports.'
      : 'Axis parameter 207 is left unread, since reading clears it: see --error-flags.',
  );
}

async function findModules(call: DoctorCall): Promise<Find[]> {
  const { rate: own } = call.line;
  const search = new Search(call.line, { ...call, owner: new Lifetime() });
  search.found.on(({ address, rate }) => {
    showStatus('');
    console.log(`Found module ${address}${atRates(own, rate)}.`);
  });
  const ticker = setInterval(() => {
    const { share, at } = search.progress;
    if (at)
      showStatus(`${Math.floor(100 * share)}%: address ${at.address}${atRates(own, at.rate)}`);
  }, PROGRESS_INTERVAL_MS);
  const progress = await search.run().finally(() => {
    clearInterval(ticker);
    showStatus('');
  });
  for (const text of describeSearch(progress, own)) console.log(text);
  if (progress.leftOut) console.log(LEFT_OUT[progress.leftOut]);
  // On USB no other module's replies can reach it.
  const warnings = progress.ignoresAddress ? [] : warningsAbout(progress.modules);
  for (const warning of warnings) console.log(`Warning: ${warning}`);
  return [...progress.modules].sort((a, b) => a.address - b.address);
}

/** One line that the next replaces, and that stays out of a report in a file. */
function showStatus(text: string): void {
  if (!process.stderr.isTTY) return;
  process.stderr.clearLine(0);
  process.stderr.write(`${text}\r`);
}

/** Gives whether the module kept answering, with readings that it can have. */
async function printExamination(
  arbiter: Arbiter,
  module: Find,
  call: DoctorCall,
): Promise<boolean> {
  const { path } = call;
  arbiter.warned.on((text) => console.log(`  Warning: ${text}`));
  const device = path && (await realpath(path).catch(() => path));
  try {
    const examination = await examine(arbiter, module, call);
    const lines = examination
      ? describeExamination(examination, device)
      : ['It is in download mode, where it would store our reads. Switch it off and on.'];
    for (const text of lines) console.log(`  ${text}`);
    return !examination?.hasOwnTable || examination.outliers.length === 0;
  } catch (error) {
    console.log(`  ${messageOf(error)}`);
    return false;
  } finally {
    const { counters, timeoutMs } = arbiter;
    console.log(
      `  ${counters.frames} requests, ${counters.retries} of them repeats, with ${timeoutMs} ms for each reply.`,
    );
  }
}

async function printPorts(): Promise<never> {
  const ports = await listSerialPorts();
  console.log(ports.length > 0 ? 'Serial ports:' : 'No serial port was found.');
  for (const { path, trinamic } of ports) console.log(`  ${path}${trinamic ? ' (Trinamic)' : ''}`);
  throw new UsageError('Name a connection');
}
