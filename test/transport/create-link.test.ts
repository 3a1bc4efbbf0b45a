import assert from 'node:assert/strict';
import Module from 'node:module';
import { createLink } from '../../src/lib/transport/create-link';
import { testClock } from '../support/clock';
import { recorder } from './support/scripted-channel';

const path = `${__dirname}/no-such-port`;
const link = (options) => createLink(options, testClock());

describe('createLink', () => {
  it('fills in the defaults', () => {
    const links = [
      { transport: 'serial', path },
      { transport: 'serial', path, protocol: 'ascii', baudRate: 4500 },
      { transport: 'tcp', host: '::1', port: 4001 },
      { transport: 'socketcan' },
      { transport: 'slcan', path },
    ].map(link);
    assert.deepEqual(
      links.map(({ name, framing, exchangeMs }) => [name, framing, exchangeMs]),
      [
        [path, 'binary', 18.75],
        [path, 'ascii', 100],
        ['[::1]:4001', 'binary', 0],
        ['can0', 'can', 0],
        [path, 'can', 0.23],
      ],
    );
  });

  for (const [options, message] of [
    [{ transport: 'usb' }, /transport must be serial, tcp.*"usb"/],
    [{ transport: 'serial' }, /path must be a serial port/],
    [{ transport: 'serial', path: ' ' }, /path must be/],
    [{ transport: 'serial', path: 'a\0b' }, /path must be/],
    [{ transport: 'serial', path, baudRate: 0 }, /baudRate must be a whole number/],
    [{ transport: 'serial', path, baudRate: NaN }, /baudRate must be/],
    [{ transport: 'serial', path, protocol: 'text' }, /binary or ascii, not "text"/],
    [{ transport: 'tcp', host: '', port: 4001 }, /host must be/],
    [{ transport: 'tcp', host: '127.0.0.1', port: 65_536 }, /port must be .* to 65535/],
    [{ transport: 'socketcan', interface: '../can0' }, /interface must be a name such as can0/],
    [{ transport: 'slcan', path, bitRate: 800_000 }, /800000 bit\/s\. Choose one of 10000/],
  ]) {
    it(`refuses ${JSON.stringify(options).replace(path, 'port')}`, () => {
      assert.throws(() => link(options), { code: 'TMCL_INVALID_CONFIG', message });
    });
  }

  for (const [what, given, message] of [
    ['missing', path, /no-such-port: it does not exist\. Check the cable/],
    ['a folder', __dirname, /it is a folder, not a serial port/],
    ['a plain file', __filename, /it is a plain file, not a serial port/],
  ]) {
    it(`says so when the port is ${what}`, async () => {
      const opening = link({ transport: 'serial', path: given }).open(recorder());
      await assert.rejects(opening, { code: 'TMCL_NOT_CONNECTED', message });
    });
  }

  for (const [name, options, remedy] of [
    ['serialport', { transport: 'serial', path }, 'npm rebuild'],
    ['socketcan', { transport: 'socketcan', interface: 'tmcl-none' }, 'npm install socketcan'],
  ]) {
    it(`explains on open that ${name} does not load`, async () => {
      const load = Module._load;
      Module._load = (request, ...rest) => {
        if (request === name) throw new Error('invalid ELF header\nat the loader');
        return load(request, ...rest);
      };
      try {
        const message = new RegExp(`${name} package .* \\(invalid ELF header\\)\\..*${remedy}`);
        await assert.rejects(link(options).open(recorder()), { message });
      } finally {
        Module._load = load;
      }
    });
  }
});
