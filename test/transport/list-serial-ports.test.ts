import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { describePorts } from '../../src/lib/transport/list-serial-ports';

describe('the list of serial ports', () => {
  let folder;
  beforeEach(() => (folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'tmcl-')))));
  afterEach(() => fs.rmSync(folder, { recursive: true }));

  it('prefers a stable name, and skips a link that leads nowhere', async () => {
    const [device, byId] = [path.join(folder, 'ttyUSB0'), path.join(folder, 'by-id')];
    fs.writeFileSync(device, '');
    fs.mkdirSync(byId);
    fs.symlinkSync('../ttyUSB0', path.join(byId, 'usb-FTDI_A1'));
    fs.symlinkSync('../ttyUSB1', path.join(byId, 'usb-gone'));
    assert.deepEqual(await describePorts([{ path: device, manufacturer: 'FTDI' }], byId), [
      { path: path.join(byId, 'usb-FTDI_A1'), device, manufacturer: 'FTDI', trinamic: false },
    ]);
  });

  it("flags Trinamic's USB ids and puts them first", async () => {
    const detected = [
      { path: 'COM10', vendorId: '16D0', productId: '117E' },
      { path: 'COM2' },
      { path: 'COM7', vendorId: '2A3C', productId: '0100' },
      { path: 'COM8', vendorId: '16d0', productId: '0650' },
    ];
    const ports = await describePorts(detected, path.join(folder, 'absent'));
    assert.deepEqual(
      ports.map((port) => `${port.path} ${port.trinamic}`),
      ['COM7 true', 'COM8 true', 'COM2 false', 'COM10 false'],
    );
  });
});
