import { parseArgs } from 'node:util';
import { Arbiter } from '../lib/arbiter/arbiter';
import { systemClock } from '../lib/async/clock';
import { examine, type ExamineOptions } from '../lib/diagnosis/examine';
import { describeExamination, describeModule } from '../lib/diagnosis/report';
import { scanBus, type ScanOptions } from '../lib/diagnosis/scan-bus';
import { hasCode, messageOf } from '../lib/errors';
import { command } from '../lib/protocol/command';
import { DEFAULT_HOST_ADDRESS } from '../lib/protocol/frames';
import { Op } from '../lib/protocol/instructions';
import { createLink, type LinkOptions } from '../lib/transport/create-link';
import type { Link } from '../lib/transport/link';
import { listSerialPorts } from '../lib/transport/list-serial-ports';
import { Exit, UsageError, wholeNumber } from './usage';

export const DOCTOR_USAGE = `Usage: tmcl doctor CONNECTION [OPTIONS]

Finds modules and prints a report on them. It moves nothing and changes no setting.
Without a connection it lists the serial ports.

CONNECTION is one of:
  --path PORT [--baud-rate N] [--protocol ascii]            USB or RS485
  --host NAME --port N [--protocol ascii]                   an Ethernet-to-serial converter
  --interface can0                                          SocketCAN
  --transport slcan --path PORT [--bit-rate N] [--baud-rate N]

  --address N     an address, or a range such as 1-255; may be repeated (1-32)
  --reply-id N    the CAN reply id to try first (2)
  --timeout MS    how long to wait for each reply
  --error-flags   also read axis parameter 207, which clears a stall that it reports`;

const text = { type: 'string' } as const;
const OPTIONS = {
  transport: text,
  path: text,
  'baud-rate': text,
  protocol: text,
  host: text,
  port: text,
  interface: text,
  'bit-rate': text,
  address: { ...text, multiple: true },
  'reply-id': text,
  timeout: text,
  'error-flags': { type: 'boolean' },
} as const;

type Values = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>['values'];

const CONNECTION_OPTIONS: Record<string, readonly (keyof Values)[]> = {
  serial: ['path', 'baud-rate', 'protocol'],
  tcp: ['host', 'port', 'protocol'],
  socketcan: ['interface'],
  slcan: ['path', 'baud-rate', 'bit-rate'],
};
const REQUIRED_OPTIONS: readonly (keyof Values)[] = ['path', 'host', 'port'];
const LAST_ID = 2047;
const LONGEST_TIMEOUT_MS = 60_000;

export async function doctor(args: string[]): Promise<number> {
  if (args.length === 0) return printPorts();
  const { values } = parseArgs({ args, options: OPTIONS });
  const options = {
    addresses: values.address?.flatMap(addressRange),
    replyId: optionalNumber('reply-id', values['reply-id'], 0, LAST_ID),
    readErrorFlags: values['error-flags'],
  };
  const arbiter = new Arbiter({
    link: linkFor(values, options),
    clock: systemClock,
    timeoutMs: optionalNumber('timeout', values.timeout, 1, LONGEST_TIMEOUT_MS),
  });
  try {
    return await printReport(arbiter, options);
  } finally {
    await arbiter.close();
  }
}

async function printReport(
  arbiter: Arbiter,
  options: ScanOptions & ExamineOptions,
): Promise<number> {
  const { name, framing } = arbiter.link;
  console.log(`Node.js ${process.version} on ${process.platform} ${process.arch}`);
  console.log(
    `Looking for modules on ${name} (${framing}), ${arbiter.timeoutMs} ms for each reply.`,
  );
  if (framing === 'ascii') console.log('Modules in binary mode are switched to ASCII and back.');
  console.log(
    options.readErrorFlags
      ? 'Axis parameter 207 is read, which clears a stall or deviation that it reports.'
      : 'Axis parameter 207 is left unread, since reading clears it: see --error-flags.',
  );

  const { modules, ignoresAddress, warnings } = await scanBus(arbiter, options);
  if (ignoresAddress) console.log('The module answers under any address, as it does on USB.');
  for (const warning of warnings) console.log(`Warning: ${warning}`);
  if (modules.length === 0) {
    console.log('No module answered. Check power, wiring and bit rate, or try --address 1-255.');
    return Exit.failed;
  }

  let exitCode: number = Exit.ok;
  for (const module of modules) {
    console.log(`\n${describeModule(module)}`);
    try {
      const examination = await examine(arbiter, module, options);
      const lines = examination
        ? describeExamination(examination)
        : ['It is in download mode, where it would store our reads. Switch it off and on.'];
      for (const line of lines) console.log(`  ${line}`);
    } catch (error) {
      console.log(`  ${messageOf(error)}`);
      exitCode = Exit.failed;
    }
  }
  const { frames, retries } = arbiter.counters;
  console.log(`\n${frames} requests, ${retries} of them repeats.`);
  return exitCode;
}

async function printPorts(): Promise<never> {
  const ports = await listSerialPorts();
  console.log(ports.length > 0 ? 'Serial ports:' : 'No serial port was found.');
  for (const { path, trinamic } of ports) console.log(`  ${path}${trinamic ? ' (Trinamic)' : ''}`);
  throw new UsageError('Name a connection');
}

/** Nothing is opened yet, so whatever the link refuses is a mistake in the call. */
function linkFor(values: Values, options: ScanOptions): Link {
  const { addresses = [], replyId = DEFAULT_HOST_ADDRESS } = options;
  try {
    const link = createLink(linkOptions(values), systemClock);
    for (const address of addresses) {
      const refusal = link.refusal({ address, replyId }, command(Op.GGP));
      if (refusal) throw refusal;
    }
    return link;
  } catch (error) {
    throw hasCode(error, 'TMCL_INVALID_CONFIG') ? new UsageError(error.message) : error;
  }
}

/** `createLink` checks the values; this checks that the options are complete and belong together. */
function linkOptions(values: Values): LinkOptions {
  const implied = values.host ? 'tcp' : values.interface ? 'socketcan' : 'serial';
  const { transport = implied, path, protocol, host } = values;
  const own = Object.hasOwn(CONNECTION_OPTIONS, transport) && CONNECTION_OPTIONS[transport];
  const stray = Object.values(CONNECTION_OPTIONS)
    .flat()
    .find((option) => own && values[option] !== undefined && !own.includes(option));
  if (stray) throw new UsageError(`--${stray} does not go with the transport ${transport}`);
  const missing =
    own && REQUIRED_OPTIONS.find((option) => own.includes(option) && values[option] === undefined);
  if (missing) throw new UsageError(`The transport ${transport} needs --${missing}`);
  return {
    ...{ transport, path, protocol, host, interface: values.interface },
    port: optionalNumber('port', values.port),
    baudRate: optionalNumber('baud-rate', values['baud-rate']),
    bitRate: optionalNumber('bit-rate', values['bit-rate']),
  } as LinkOptions;
}

function addressRange(range: string): number[] {
  const [, from, to = from] = /^(\d+)(?:-(\d+))?$/.exec(range) ?? [];
  const [first, last] = [Number(from), Number(to)];
  if (!(first <= last && last <= LAST_ID)) {
    throw new UsageError(`--address takes a number or a range such as 1-255, up to ${LAST_ID}`);
  }
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

function optionalNumber(option: string, given?: string, min = 1, max = 1e9): number | undefined {
  return given === undefined ? undefined : wholeNumber(option, given, min, max);
}
