import { readFile } from 'node:fs/promises';
import type { Clock } from '../../async/clock';
import { messageOf, TmclError } from '../../errors';
import { ConnectingChannel, type Connection } from '../connection';
import type { CanChannel, CanFrame, ChannelListener } from '../link';
import { loadPackage } from '../load-package';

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

const ARPHRD_CAN = 280;
const IFF_UP = 1;
const HOW_TO_INSTALL =
  'It needs Linux and a compiler: install build-essential and python3, then run "npm install socketcan" in the Node-RED user folder. An slcan stick works without it.';

/** A CAN interface of the Linux kernel. */
export function socketCanChannel(name: string, clock: Clock): CanChannel {
  return new ConnectingChannel<CanFrame>(name, 0, async (listener) => {
    const socketCan = loadPackage('socketcan', HOW_TO_INSTALL) as SocketCan;
    await checkInterface(name);
    try {
      return connect(socketCan, name, clock, listener);
    } catch (error) {
      throw failure(name, `cannot be opened (${messageOf(error)}). Try "modprobe can_raw"`);
    }
  });
}

function connect(
  socketCan: SocketCan,
  name: string,
  clock: Clock,
  listener: ChannelListener<CanFrame>,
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
    listener.onLost(failure(name, `went down or was removed. ${howToBringUp(name)}`));
  });
  socket.start();
  return {
    write({ id, data }) {
      if (!socket || socket.send({ id, data }) >= 0) return;
      const reason =
        'takes no more frames: it is down, or no module acknowledges them. Check power, bit rate and termination';
      throw failure(name, reason);
    },
    async close() {
      // Stopping from within one of its callbacks would free the socket under the package's feet.
      await new Promise<void>((resolve) => clock.after(0, resolve));
      socket?.stop();
    },
  };
}

/** The package fails alike for every cause, and opens an interface that is down. */
async function checkInterface(name: string): Promise<void> {
  const read = (file: string): Promise<number | undefined> =>
    readFile(`/sys/class/net/${name}/${file}`, 'utf8').then(Number, () => undefined);
  const [type, flags = 0] = await Promise.all([read('type'), read('flags')]);
  if (type === undefined) {
    const advice = `Plug in the adapter and look for its name in "ip link". ${howToBringUp(name)}`;
    throw failure(name, `does not exist. ${advice}`);
  }
  if (type !== ARPHRD_CAN) throw failure(name, 'is not CAN. Look for the name in "ip link"');
  if (!(flags & IFF_UP)) throw failure(name, `is down. ${howToBringUp(name)}`);
}

function howToBringUp(name: string): string {
  return `Bring it up with "sudo ip link set ${name} up type can bitrate 1000000"`;
}

function failure(name: string, what: string): TmclError {
  return new TmclError('TMCL_NOT_CONNECTED', `The interface ${name} ${what}.`);
}
