import { readdir, realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { loadBinding } from './serial/binding';

export interface SerialPortInfo {
  /** What to save in the settings: a name that survives replugging, where there is one. */
  readonly path: string;
  /** What it leads to at present, such as `/dev/ttyACM0`. */
  readonly device: string;
  readonly manufacturer?: string;
  /** Whether its USB ids or its name are Trinamic's. */
  readonly trinamic: boolean;
}

export interface DetectedPort {
  readonly path: string;
  readonly manufacturer?: string;
  readonly vendorId?: string;
  readonly productId?: string;
}

/** Trinamic's vendor id, and the products that it registered under a shared one before that. */
const TRINAMIC_USB_ID = /^(2a3c:.*|16d0:(05a1|0650|0653|06cc))$/i;
const USUAL_DEVICE = /^tty(ACM|USB|AMA)\d+$/;

/** The serial ports of this machine, Trinamic's first. Opens none of them. */
export async function listSerialPorts(): Promise<SerialPortInfo[]> {
  const binding = loadBinding();
  // The binding asks udevadm, which most containers lack.
  const detected = await binding.list().catch(async () => {
    const names = await namesIn('/dev');
    return names
      .filter((name) => USUAL_DEVICE.test(name))
      .map((name) => ({ path: `/dev/${name}` }));
  });
  return describePorts(detected, '/dev/serial/by-id');
}

/** Names each port by its link in `stableFolder`, if it has one. */
export async function describePorts(
  detected: readonly DetectedPort[],
  stableFolder: string,
): Promise<SerialPortInfo[]> {
  const stableNames = new Map<string, string>();
  for (const name of await namesIn(stableFolder)) {
    const link = join(stableFolder, name);
    stableNames.set(await realpath(link).catch(() => link), link);
  }
  const ports = detected.map(({ path: device, manufacturer, vendorId = '', productId = '' }) => {
    const path = stableNames.get(device) ?? device;
    const trinamic =
      TRINAMIC_USB_ID.test(`${vendorId}:${productId}`) ||
      /trinamic/i.test(`${manufacturer ?? ''} ${path}`);
    return { path, device, manufacturer, trinamic };
  });
  return ports.sort(
    (a, b) =>
      Number(b.trinamic) - Number(a.trinamic) ||
      a.path.localeCompare(b.path, 'en', { numeric: true }),
  );
}

function namesIn(folder: string): Promise<string[]> {
  return readdir(folder).catch(() => []);
}
