import { parseArgs } from 'node:util';
import { systemClock } from '../lib/async/clock';
import type { ExamineOptions } from '../lib/diagnosis/examine';
import { addressRefusal } from '../lib/diagnosis/knock';
import { type Line, ownLine } from '../lib/diagnosis/line';
import type { SearchOptions } from '../lib/diagnosis/search';
import { hasCode } from '../lib/errors';
import { DEFAULT_HOST_ADDRESS, LAST_CAN_ID } from '../lib/protocol/frames';
import type { LinkOptions } from '../lib/transport/create-link';
import { UsageError, wholeNumber } from './usage';

export const DOCTOR_USAGE = `Usage: tmcl doctor CONNECTION [OPTIONS]

Finds modules and prints a report on them. It moves nothing and changes no setting.
Without a connection it lists the serial ports.

CONNECTION is one of:
  --path PORT [--baud-rate N] [--protocol ascii]            USB or RS485
  --host NAME --port N [--protocol ascii]                   an Ethernet-to-serial converter
  --interface can0                                          SocketCAN
  --transport slcan --path PORT [--bit-rate N] [--baud-rate N]

  --baud-rate N   a rate to try on RS485; may be repeated (every rate that a module has)
  --bit-rate N    a CAN bit rate to try; may be repeated (1000000)
  --address N     an address, or a range such as 1-255; may be repeated (0-255, on CAN 1-127)
  --thorough      try every rate and address, also those that can disturb other devices
  --reply-id N    the CAN reply id to try first (2)
  --timeout MS    how long to wait for each reply, at every address
  --error-flags   also read axis parameter 207, which clears a stall that it reports

It exits with 1 if no module answers, if one stops answering, or if a reading is impossible.`;

/** What the doctor is asked to do. */
export interface DoctorCall extends Omit<SearchOptions, 'owner'>, ExamineOptions {
  readonly line: Line;
  /** Of the serial port, if the line is one. */
  readonly path: string | undefined;
}

const text = { type: 'string' } as const;
const texts = { ...text, multiple: true } as const;
const OPTIONS = {
  transport: text,
  path: text,
  'baud-rate': texts,
  protocol: text,
  host: text,
  port: text,
  interface: text,
  'bit-rate': texts,
  address: texts,
  thorough: { type: 'boolean' },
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
const LONGEST_TIMEOUT_MS = 60_000;

/** Nothing is opened yet, so whatever the link refuses is a mistake in the call. */
export function readDoctorCall(args: string[]): DoctorCall {
  const { values, tokens } = parseArgs({ args, options: OPTIONS, tokens: true });
  const given = tokens.flatMap((token) => (token.kind === 'option' ? token.name : []));
  const rateOption = values.transport === 'slcan' ? 'bit-rate' : 'baud-rate';
  const repeated = given.find(
    (name, index) => ![rateOption, 'address'].includes(name) && given.indexOf(name) < index,
  );
  if (repeated) throw new UsageError(`--${repeated} can be given only once`);

  const addresses = values.address?.flatMap(addressRange);
  const replyId = optionalNumber('reply-id', values['reply-id'], 0, LAST_CAN_ID);
  const lineWith = (changes: Values): Line =>
    ownLine(linkOptions({ ...values, ...changes }), systemClock);
  try {
    const line = lineWith({});
    for (const address of addresses ?? []) {
      const target = { address, replyId: replyId ?? DEFAULT_HOST_ADDRESS };
      const refusal = addressRefusal(line.link, target);
      if (refusal) throw refusal;
    }
    return {
      ...{ line, addresses, replyId, path: values.path, thorough: values.thorough },
      rates: values[rateOption]?.flatMap(
        (rate) => lineWith({ [rateOption]: [rate] }).rate?.value ?? [],
      ),
      timeoutMs: optionalNumber('timeout', values.timeout, 1, LONGEST_TIMEOUT_MS),
      readErrorFlags: values['error-flags'],
    };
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
    baudRate: optionalNumber('baud-rate', values['baud-rate']?.[0]),
    bitRate: optionalNumber('bit-rate', values['bit-rate']?.[0]),
  } as LinkOptions;
}

function addressRange(range: string): number[] {
  const [, from, to = from] = /^(\d+)(?:-(\d+))?$/.exec(range) ?? [];
  const [first, last] = [Number(from), Number(to)];
  if (!(first <= last && last <= LAST_CAN_ID)) {
    throw new UsageError(`--address takes a number or a range such as 1-255, up to ${LAST_CAN_ID}`);
  }
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

function optionalNumber(option: string, given?: string, min = 1, max = 1e9): number | undefined {
  return given === undefined ? undefined : wholeNumber(option, given, min, max);
}
