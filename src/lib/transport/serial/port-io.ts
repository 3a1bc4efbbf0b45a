import { readSync, writeSync } from 'node:fs';
import type { Clock } from '../../async/clock';
import type { Lifetime } from '../../async/lifetime';
import type { Port } from './binding';

const READ_BYTES = 1024;
/** libuv's flag. The poller reports once for each time that it is asked. */
const READABLE = 1;
const STUCK_WRITE_MS = 500;
const STUCK = 'the port takes no more data';

export interface PortEvents {
  /** The port is not touched once this has ended: its descriptor may be another file's by then. */
  readonly life: Lifetime;
  readonly onData: (bytes: Buffer) => void;
  readonly onError: (error: unknown) => void;
}

/** Throws, or reports to `onError`, instead of keeping bytes for later. */
export type Write = (bytes: Buffer) => void;

function wouldBlock(error: unknown): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return code === 'EAGAIN' || code === 'EINTR';
}

/** Non-blocking calls on the descriptor, which saves two trips to the thread pool per exchange. */
export function startPollerIo(port: Port, { life, onData, onError }: PortEvents): Write {
  if (!('poller' in port) || port.fd === null) throw new Error('this system has no poller');
  const { fd, poller } = port;
  const buffer = Buffer.allocUnsafe(READ_BYTES);

  const onReadable = (gone: Error | null): void => {
    if (life.reason) return;
    let length = 0;
    try {
      length = gone ? 0 : readSync(fd, buffer);
      if (length === 0) throw new Error('the device is gone');
    } catch (error) {
      if (!wouldBlock(error)) {
        onError(error);
        return;
      }
    }
    try {
      if (length > 0) onData(buffer.subarray(0, length));
    } finally {
      // Last, so that the next request is on its way during these system calls.
      awaitData();
    }
  };
  const awaitData = (): void => {
    if (!life.reason) poller.poll(READABLE);
  };
  poller.on('readable', onReadable);
  awaitData();

  return (bytes) => {
    try {
      for (let offset = 0; offset < bytes.length;) offset += writeSync(fd, bytes, offset);
    } catch (error) {
      // A full buffer means kilobytes of unsent frames, and closing the port discards them.
      throw wouldBlock(error) ? new Error(STUCK) : error;
    }
  };
}

/** The binding's own calls, which are all that Windows offers. */
export function startPortableIo(port: Port, events: PortEvents, clock: Clock): Write {
  const { life, onData, onError } = events;
  const waiting: Buffer[] = [];
  let writing = false;

  const readAll = async (): Promise<void> => {
    const buffer = Buffer.allocUnsafe(READ_BYTES);
    while (!life.reason) {
      const { bytesRead } = await port.read(buffer, 0, READ_BYTES);
      onData(buffer.subarray(0, bytesRead));
    }
  };
  readAll().catch(onError);

  const writeAll = async (): Promise<void> => {
    writing = true;
    while (waiting.length > 0 && !life.reason) {
      // The second wait lets a write report that finished while the event loop was blocked.
      let watchdog = clock.after(STUCK_WRITE_MS, () => {
        watchdog = clock.after(0, () => onError(new Error(STUCK)));
      });
      await port.write(Buffer.concat(waiting.splice(0))).finally(() => watchdog.cancel());
    }
    writing = false;
  };

  // The binding allows one write at a time, and a reply can arrive before its request's has reported.
  return (bytes) => {
    waiting.push(bytes);
    if (!writing) writeAll().catch(onError);
  };
}
