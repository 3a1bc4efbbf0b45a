import { connect, isIPv6 } from 'node:net';
import { TmclError } from '../errors';
import { type Connect, ConnectingChannel, type Connection, connectionLost } from './connection';
import type { ByteChannel } from './link';

const KEEP_ALIVE_MS = 5000;

const REASONS = new Map([
  [
    'ECONNREFUSED',
    'the connection was refused. Check the port number, and that the converter is a TCP server with no other client',
  ],
  ['ENOTFOUND', 'the name is unknown. Check its spelling, or give the IP address'],
]);

/** A transparent Ethernet-to-serial converter. */
export function tcpChannel(host: string, port: number): ByteChannel {
  const name = isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
  const open: Connect<Buffer> = (listener, life) => {
    const socket = connect({
      host,
      port,
      noDelay: true,
      keepAlive: true,
      keepAliveInitialDelay: KEEP_ALIVE_MS,
      // Otherwise Node starts an orderly shutdown of its own, after which a reset fails.
      allowHalfOpen: true,
    });
    const closed = new Promise<void>((resolve) => socket.once('close', () => resolve()));
    const connection: Connection<Buffer> = {
      write(bytes) {
        if (!socket.write(bytes)) throw new Error('the converter takes no more data');
      },
      close() {
        // After an orderly close the system would go on trying to deliver what is unsent.
        if (!socket.destroyed) socket.resetAndDestroy();
        return closed;
      },
    };
    return new Promise((resolve, reject) => {
      const lose = (cause: unknown): void => listener.onLost(connectionLost(name, cause));
      const forget = life.onEnd((reason) => {
        socket.destroy();
        reject(reason);
      });
      let onError = (error: Error): void => reject(cannotConnect(name, error));
      socket.on('error', (error) => onError(error));
      socket.on('data', (bytes) => listener.onData(bytes));
      socket.on('end', () => lose('the other end closed the connection'));
      socket.on('connect', () => {
        forget();
        onError = lose;
        resolve(connection);
      });
    });
  };
  return new ConnectingChannel(name, 0, open, true);
}

function cannotConnect(name: string, cause: NodeJS.ErrnoException): TmclError {
  const code = cause.code ?? cause.message;
  const reason = REASONS.get(code) ?? `${code}. Check the converter's power and the network`;
  return new TmclError('TMCL_NOT_CONNECTED', `Cannot connect to ${name}: ${reason}.`, { cause });
}
