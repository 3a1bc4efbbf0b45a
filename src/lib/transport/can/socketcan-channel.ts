import { type Clock, sleep } from '../../async/clock';
import type { Lifetime } from '../../async/lifetime';
import { messageOf } from '../../errors';
import { ConnectingChannel, type Connection } from '../connection';
import type { CanChannel, CanFrame, ChannelListener } from '../link';
import { loadPackage } from '../load-package';
import { checkInterface, interfaceFailure, watchInterface, wentDown } from './can-interface';

/** What we use of the `socketcan` package, which is optional and so cannot supply types. */
interface SocketCan {
  createRawChannelWithOptions(name: string, options: { non_block_send: boolean }): RawSocket;
}

interface RawSocket {
  addListener(event: 'onMessage', listener: (message: RawMessage) => void): void;
  addListener(event: 'onStopped', listener: () => void): void;
  start(): void;
  stop(): void;
  /** Negative on failure. */
  send(frame: CanFrame): number;
}

type RawMessage = CanFrame & { ext?: boolean; rtr?: boolean; err?: boolean };

const HOW_TO_INSTALL =
  'It needs Linux and a compiler: install build-essential and python3, then run "npm install socketcan" in the Node-RED user folder, and with npm 12 or later also "npm install-scripts approve socketcan && npm rebuild socketcan". An slcan stick works without it.';

/** A CAN interface of the Linux kernel. */
export function socketCanChannel(name: string, clock: Clock): CanChannel {
  return new ConnectingChannel<CanFrame>(name, 0, async (listener, life) => {
    const socketCan = loadPackage('socketcan', HOW_TO_INSTALL) as SocketCan;
    await checkInterface(name);
    try {
      return connect(socketCan, name, clock, listener, life);
    } catch (error) {
      throw interfaceFailure(
        name,
        `cannot be opened (${messageOf(error)}). Try "modprobe can_raw"`,
      );
    }
  });
}

function connect(
  socketCan: SocketCan,
  name: string,
  clock: Clock,
  listener: ChannelListener<CanFrame>,
  life: Lifetime,
): Connection<CanFrame> {
  // The package closes a socket only when it is collected, so no listener may keep hold of it.
  let socket: RawSocket | undefined = socketCan.createRawChannelWithOptions(name, {
    non_block_send: true,
  });
  socket.addListener('onMessage', (message) => {
    if (!message.ext && !message.rtr && !message.err) listener.onData(message);
  });
  socket.addListener('onStopped', () => {
    socket = undefined;
    listener.onLost(wentDown(name));
  });
  socket.start();
  const lookNow = watchInterface(name, clock, life, () => listener.onLost(wentDown(name)));
  return {
    write({ id, data }) {
      if (!socket || socket.send({ id, data }) >= 0) return undefined;
      // The package does not say why. Unless the interface is down, its queue is full.
      lookNow();
      return 'full';
    },
    async close() {
      // Stopping from within one of its callbacks would free the socket under the package's feet.
      await sleep(clock, 0);
      socket?.stop();
    },
  };
}
