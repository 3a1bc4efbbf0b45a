import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import path from 'node:path';
import { ROOT } from './support/install';
import { type OneSpeed, startOneSpeed } from './support/one-speed';

describe('tmcl doctor on a serial port', () => {
  let port: OneSpeed;
  afterEach(() => port.close());

  function doctor(...args: string[]): Promise<{ code: unknown; text: string }> {
    const main = ['--import', 'tsx', path.join(ROOT, 'src/cli/main.ts')];
    // A generous time-out, so that a busy machine loses no reply.
    const call = [...main, 'doctor', '--path', port.path, '--timeout', '300', ...args];
    return new Promise((resolve) =>
      execFile(process.execPath, call, { cwd: ROOT }, (error, text) =>
        resolve({ code: error?.code ?? 0, text }),
      ),
    );
  }

  it('finds the baud rate if it is given none, and names it', async () => {
    port = await startOneSpeed({ baudRate: 76_800, addresses: [40] });
    const { code, text } = await doctor('--address', '40');
    assert.match(text, /^Tried address 40 at 9600, 14400, .*, 1000000 baud\.$/m);
    assert.match(text, /^Module 40: TMCM-1140, .* at 76800 baud\n +Reply time/m);
    assert.equal(code, 0);
  });

  it('tries each of several baud rates, and points out a latency timer', async () => {
    port = await startOneSpeed({ baudRate: 115_200, addresses: [40], latencyMs: 16 });
    const rates = ['--baud-rate', '115200', '--baud-rate', '19200'];
    const { code, text } = await doctor('--address', '40', ...rates);
    assert.match(text, /^Module 40: .* at 115200 baud$/m);
    assert.match(text, /SLOW: .*FTDI[^]*echo 1 .*latency_timer/);
    assert.deepEqual([code, [...port.ratesUsed]], [0, [115_200, 19_200]]);
  });
});
