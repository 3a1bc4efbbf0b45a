import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { messageOf, TmclError } from '../../errors';
import type { SimulatedLine } from './line';

export interface SimulatorServer {
  readonly host: string;
  /** The one that was picked, if 0 was asked for. */
  readonly port: number;
  /** Also ends every connection. The line stays as it is. */
  close(): Promise<void>;
}

/** A client that sends without reading is cut off when this much waits for it. */
const MOST_UNREAD_BYTES = 1 << 20;
/** A client that has finished sending, as netcat does at once, still gets its replies. */
const LINGER_MS = 300;

function connect(line: SimulatedLine, socket: Socket): void {
  const channel = line.channel();
  void channel.open({
    onData(data) {
      if (socket.writableLength > MOST_UNREAD_BYTES) socket.destroy();
      else socket.write(data);
    },
    onLost: () => socket.destroy(),
  });
  socket.on('data', (data) => channel.write(data));
  socket.on('end', () => socket.setTimeout(LINGER_MS, () => socket.end()));
  socket.on('error', () => socket.destroy());
  socket.on('close', () => void channel.close());
}

/** Serves a line over TCP, as an Ethernet-to-serial converter would. */
export async function serveLine(
  line: SimulatedLine,
  port: number,
  host = '127.0.0.1',
): Promise<SimulatorServer> {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true, allowHalfOpen: true }, (socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
    connect(line, socket);
  });
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const message = `Cannot listen on ${host}:${port} (${messageOf(cause)}). Try another port or host.`;
    throw new TmclError('TMCL_NOT_CONNECTED', message, { cause });
  }
  const bound = server.address() as AddressInfo;
  return {
    host: bound.address,
    port: bound.port,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        for (const socket of sockets) socket.destroy();
      }),
  };
}
