import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { simulate } from '../../src/cli/simulate';
import { bytes, hex } from '../support/hex';

const SCRIPT = `require(${JSON.stringify(require.resolve('../../src/cli/simulate'))})
  .simulate(process.argv.slice(1)).then((code) => (process.exitCode = code))`;

describe('tmcl simulate', () => {
  for (const signal of ['SIGINT', 'SIGTERM']) {
    it(`serves its modules on loopback until ${signal}`, async () => {
      const args = '--tcp 0 --address 1 --address 3 --firmware 1.19 --model tmcm-6110'.split(' ');
      const child = spawn(process.execPath, ['-r', 'tsx/cjs', '-e', SCRIPT, '--', ...args]);
      try {
        const [banner] = await once(child.stdout, 'data');
        const [, port] = /address 1, 3 on 127\.0\.0\.1:(\d+)/.exec(banner);
        const idle = connect(port, '127.0.0.1').resume();
        const client = connect(port, '127.0.0.1').end(bytes('03 88 01 00 00 00 00 00 8C'));
        assert.equal(hex(await buffer(client)), '02 03 64 88 17 DE 01 13 FA');
        child.kill(signal);
        const [exit] = await Promise.all([once(child, 'exit'), once(idle, 'close')]);
        assert.deepEqual(exit, [0, null]);
      } finally {
        child.kill('SIGKILL');
      }
    });
  }

  it('plays a module on USB with its quirks', async () => {
    const args = '--tcp 0 --usb --address 3 --quirk garbageRampMode'.split(' ');
    const child = spawn(process.execPath, ['-r', 'tsx/cjs', '-e', SCRIPT, '--', ...args]);
    try {
      const [, port] = /127\.0\.0\.1:(\d+)/.exec(await once(child.stdout, 'data'));
      const client = connect(port, '127.0.0.1').end(bytes('00 06 8A 00 00 00 00 00 90'));
      assert.equal(hex(await buffer(client)), '02 03 64 06 00 00 00 90 FF');
    } finally {
      child.kill('SIGKILL');
    }
  });

  const refusals = [
    ['--tcp 0 --usb --address 1 --address 3', /--usb plays one module/],
    ['--tcp 0 --quirk noMotor', /no quirk "noMotor".*noMagnet/],
    ['', /--tcp 4001/],
    ['--tcp 65536', /--tcp takes a whole number from 0 to 65535/],
    ['--tcp 0 --address 1x', /--address takes a whole number/],
    ['--tcp 0 --stage rotary', /free, linear/],
    ['--tcp 0 --firmware 2', /latest, 1.19/],
    ['--tcp 0 --model 42', /TMCM-1140/],
    ['--tcp 0 --host=', /--host is blank/],
    ['--tcp 0 --fast', /Unknown option/],
  ];
  for (const [args, message] of refusals) {
    it(`refuses "${args}"`, () => assert.rejects(simulate(args.match(/\S+/g) ?? []), message));
  }

  it('names a port that is taken', async () => {
    const other = createServer().listen(0, '127.0.0.1');
    await once(other, 'listening');
    const { port } = other.address();
    const refused = assert.rejects(simulate(['--tcp', `${port}`]), new RegExp(`:${port} .*in use`));
    await refused.finally(() => other.close());
  });
});
