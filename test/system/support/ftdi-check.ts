/** Prints the latency of an FTDI adapter, and whether another user can open it, around our use. */
import fs from 'node:fs';
import { systemClock } from '../../../src/lib/async/clock';
import { serialChannel } from '../../../src/lib/transport/serial/serial-channel';
import { recorder } from '../../transport/support/scripted-channel';
import { until } from '../../transport/support/until';
import { openAsPlainUser } from './plain-user';

const PATH = '/dev/ttyUSB0';
const LATENCY = '/sys/bus/usb-serial/devices/ttyUSB0/latency_timer';

function report(when: string): void {
  const latency = fs.readFileSync(LATENCY, 'utf8');
  console.log(`${when}: ${latency.trim()} ms, ${openAsPlainUser(PATH)}`);
}

async function main(): Promise<void> {
  await until(() => fs.existsSync(PATH));
  // A real adapter starts with this, and the emulated one with 0.
  fs.writeFileSync(LATENCY, '16');
  report('before');
  const channel = serialChannel({ path: PATH, baudRate: 115_200 }, systemClock);
  await channel.open(recorder());
  report('open');
  await channel.close();
  report('closed');
}

void main();
