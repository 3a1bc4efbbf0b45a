import { realpath, stat } from 'node:fs/promises';
import type { Clock } from '../../async/clock';
import type { Lifetime } from '../../async/lifetime';
import { ConnectingChannel, type Connection, connectionLost } from '../connection';
import type { ByteChannel, ChannelListener } from '../link';
import { loadBinding, type Port } from './binding';
import { type Release, takeExclusively } from './exclusive';
import { askForLowLatency } from './low-latency';
import { cannotOpen, explainOpenFailure } from './open-failure';
import { claimPort } from './port-claims';
import { startPollerIo, startPortableIo } from './port-io';
import { keepPromisesPrompt } from './prompt-promises';

export interface SerialOptions {
  readonly path: string;
  readonly baudRate: number;
  /** For tests and the benchmark. The default is the faster `poller`, except on Windows. */
  readonly serialIo?: 'poller' | 'portable';
}

const ON_WINDOWS = process.platform === 'win32';

export function serialChannel(options: SerialOptions, clock: Clock): ByteChannel {
  return new ConnectingChannel<Buffer>(options.path, options.baudRate, (listener, life) =>
    connect(options, clock, listener, life).catch((error: unknown) => {
      throw explainOpenFailure(options.path, error);
    }),
  );
}

async function connect(
  { path, baudRate, serialIo = ON_WINDOWS ? 'portable' : 'poller' }: SerialOptions,
  clock: Clock,
  listener: ChannelListener<Buffer>,
  life: Lifetime,
): Promise<Connection<Buffer>> {
  const binding = loadBinding();
  const device = await findDevice(path);
  const release = await claimPort(device, path, life);
  let port: Port | undefined;
  let share: Release | undefined;
  const close = async (): Promise<void> => {
    // Closing alone would wait for unsent bytes to go out. Both calls fail on an unplugged device.
    await port?.flush().catch(() => undefined);
    await share?.();
    await port?.close().catch(() => undefined);
    release();
  };
  try {
    port = await binding.open({ path: device, baudRate });
    share = await takeExclusively(port.fd);
    await askForLowLatency(port, device);
    // Replies to whoever had the port before answer nothing of ours.
    await port.flush();
    keepPromisesPrompt(life);
    const start = serialIo === 'poller' ? startPollerIo : startPortableIo;
    const onData = (bytes: Buffer): void => listener.onData(bytes);
    const onError = (error: unknown): void => listener.onLost(connectionLost(path, error));
    return { write: start(port, { life, onData, onError }, clock), close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Looked up for each open, since a link may point elsewhere after replugging. */
async function findDevice(path: string): Promise<string> {
  if (ON_WINDOWS) return path.replace(/^\\\\\.\\/, '').toUpperCase();
  const device = await realpath(path);
  const entry = await stat(device);
  if (entry.isCharacterDevice()) return device;
  const kind = entry.isDirectory() ? 'a folder' : 'a plain file';
  throw cannotOpen(path, `it is ${kind}, not a serial port. Name a device such as /dev/ttyACM0`);
}
