import type { SerialPort } from 'serialport';
import { loadPackage } from '../load-package';

type Binding = typeof SerialPort.binding;
export type Port = Awaited<ReturnType<Binding['open']>>;

/** The layer under serialport's stream, which would hold a write back until the port is open. */
export function loadBinding(): Binding {
  const remedy = 'Run "npm rebuild" in the Node-RED user folder, then restart.';
  const loaded = loadPackage('serialport', remedy) as { SerialPort: typeof SerialPort };
  return loaded.SerialPort.binding;
}
