import { SerialPort } from 'serialport';
import { serialAdapter } from '../../conformance/support/adapters';
import { Pty, type PtyOptions } from './pty';

export interface OneSpeedOptions extends Omit<PtyOptions, 'adapter'> {
  baudRate: number;
  /** How long the adapter holds each reply back, as one of the FTDI kind does for 16 ms. */
  latencyMs?: number;
}

/**
 * An RS485 adapter with modules that are set to one baud rate. A pseudo-terminal carries bytes at
 * any rate, so this looks at what the host has set, and drops what is sent at another.
 */
export async function startOneSpeed({ baudRate, latencyMs = 0, ...options }: OneSpeedOptions) {
  /** Each rate at which the host has sent something. Clear it to start a new record. */
  const ratesUsed = new Set<number>();
  let inOrder = Promise.resolve();

  const pty = await Pty.start({
    ...options,
    adapter(line, send) {
      const far = serialAdapter()(line, (bytes) => {
        if (latencyMs > 0) setTimeout(send, latencyMs, Buffer.from(bytes));
        else send(bytes);
      });
      const hear = async (bytes) => {
        const { baudRate: present } = await observer.getBaudRate();
        ratesUsed.add(present);
        if (present === baudRate) far.hear(bytes);
      };
      return { ...far, hear: (bytes) => void (inOrder = inOrder.then(() => hear(bytes))) };
    },
  });
  // It neither locks nor reads, and is opened first since opening sets the rate.
  const observer = await SerialPort.binding.open({ path: pty.path, baudRate: 300, lock: false });

  return {
    path: pty.path,
    line: pty.line,
    pty,
    ratesUsed,
    async close() {
      await pty.close();
      await inOrder;
      await observer.close();
    },
  };
}

export type OneSpeed = Awaited<ReturnType<typeof startOneSpeed>>;
