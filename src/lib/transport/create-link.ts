import type { Clock } from '../async/clock';
import { TmclError } from '../errors';
import { quote } from '../values/quote';
import { AsciiLink } from './ascii/ascii-link';
import { BinaryLink } from './binary-link';
import { CanLink } from './can/can-link';
import { slcanChannel } from './can/slcan-channel';
import { socketCanChannel } from './can/socketcan-channel';
import type { ByteChannel, Link } from './link';
import { serialChannel, type SerialOptions } from './serial/serial-channel';
import { tcpChannel } from './tcp-channel';

export type Protocol = 'binary' | 'ascii';

interface PortOptions {
  readonly path: string;
  readonly baudRate?: number;
  readonly serialIo?: SerialOptions['serialIo'];
}

export type LinkOptions =
  | ({ readonly transport: 'serial'; readonly protocol?: Protocol } & PortOptions)
  | {
      readonly transport: 'tcp';
      readonly host: string;
      readonly port: number;
      readonly protocol?: Protocol;
    }
  | { readonly transport: 'socketcan'; readonly interface?: string }
  | ({ readonly transport: 'slcan'; readonly bitRate?: number } & PortOptions);

const LINK_DEFAULTS = {
  protocol: 'binary',
  baudRate: 9600,
  slcanBaudRate: 115_200,
  bitRate: 1_000_000,
  interface: 'can0',
} as const;

const HIGHEST_BAUD_RATE = 12_000_000;
const HIGHEST_PORT = 65_535;
// The serial binding would cut a name short at 1,024 bytes or a NUL, and open something else.
const PATH = /^(?=.*\S)[^\0]{1,255}$/;
const HOST = /^[\w.:%-]{1,253}$/;
const INTERFACE = /^\w[\w.-]{0,14}$/;

/** Checks the options and builds the link. Nothing is loaded or opened before its `open`. */
export function createLink(options: LinkOptions, clock: Clock): Link {
  switch (options.transport) {
    case 'serial':
      return byteLink(port(options, LINK_DEFAULTS.baudRate, clock), clock, options.protocol);
    case 'tcp':
      checkText('host', options.host, HOST, 'a name or an IP address');
      checkNumber('port', options.port, HIGHEST_PORT);
      return byteLink(tcpChannel(options.host, options.port), clock, options.protocol);
    case 'socketcan': {
      const name = options.interface ?? LINK_DEFAULTS.interface;
      checkText('interface', name, INTERFACE, 'a name such as can0');
      return new CanLink(socketCanChannel(name, clock));
    }
    case 'slcan': {
      const serial = port(options, LINK_DEFAULTS.slcanBaudRate, clock);
      return new CanLink(slcanChannel(serial, options.bitRate ?? LINK_DEFAULTS.bitRate, clock));
    }
    default: {
      const { transport } = options as { transport: unknown };
      throw invalid('transport', transport, 'serial, tcp, socketcan or slcan');
    }
  }
}

/** Puts a protocol on any byte stream, the simulator's included. */
export function byteLink(
  channel: ByteChannel,
  clock: Clock,
  protocol: Protocol = LINK_DEFAULTS.protocol,
): Link {
  checkText('protocol', protocol, /^(binary|ascii)$/, 'binary or ascii');
  return protocol === 'ascii' ? new AsciiLink(channel, clock) : new BinaryLink(channel);
}

function port(options: PortOptions, defaultBaudRate: number, clock: Clock): ByteChannel {
  const { path, baudRate = defaultBaudRate, serialIo } = options;
  checkText('path', path, PATH, 'a serial port such as /dev/ttyACM0 or COM3');
  checkNumber('baudRate', baudRate, HIGHEST_BAUD_RATE);
  return serialChannel({ path, baudRate, serialIo }, clock);
}

function checkText(setting: string, value: unknown, form: RegExp, expected: string): void {
  if (typeof value !== 'string' || !form.test(value)) throw invalid(setting, value, expected);
}

function checkNumber(setting: string, value: number, highest: number): void {
  if (Number.isInteger(value) && value >= 1 && value <= highest) return;
  throw invalid(setting, value, `a whole number from 1 to ${highest}`);
}

function invalid(setting: string, value: unknown, expected: string): TmclError {
  const text = `The setting ${setting} must be ${expected}, not ${quote(value)}.`;
  return new TmclError('TMCL_INVALID_CONFIG', text);
}
