import { stat } from 'node:fs/promises';
import type { Port } from './binding';

/** Linux's major number for `ttyUSB`, under whatever name a container has the device. */
const USB_SERIAL = 188;

/**
 * Makes an FTDI adapter pass a reply on after 1 ms instead of 16. Never rejects. Other kinds of
 * port are left alone, since the call also sets RTS, which may switch a UART's RS485 driver on.
 */
export async function askForLowLatency(port: Port, device: string): Promise<void> {
  if (process.platform !== 'linux') return;
  // Opening has raised both lines, and the binding would drop those that it is not given.
  const options = { lowLatency: true, dtr: true, rts: true };
  try {
    const major = ((await stat(device)).rdev >> 8) & 0xfff;
    if (major === USB_SERIAL) await port.set(options);
  } catch {
    // The adapter works as it is, only slower.
  }
}
