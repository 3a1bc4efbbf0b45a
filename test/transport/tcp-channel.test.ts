import assert from 'node:assert/strict';
import { once } from 'node:events';
import net from 'node:net';
import { tcpChannel } from '../../src/lib/transport/tcp-channel';
import { recorder } from './support/scripted-channel';
import { until } from './support/until';

describe('TCP channel', () => {
  let server, channel, heard, peers;

  beforeEach(async () => {
    peers = [];
    heard = recorder();
    server = net.createServer((peer) => peers.push(peer.on('error', () => {})));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    channel = tcpChannel('127.0.0.1', server.address().port);
  });

  afterEach(async () => {
    await channel.close();
    for (const peer of peers) peer.destroy();
    server.close();
  });

  async function open() {
    const index = peers.length;
    await channel.open(heard);
    return until(() => peers[index]);
  }

  for (const end of ['end', 'resetAndDestroy']) {
    it(`reports the converter's ${end} once, and connects again`, async () => {
      (await open())[end]();
      await until(() => heard.losses.length);
      await channel.close();
      (await open()).write('back');
      await until(() => heard.data.length);
      assert.equal(String(heard.data[0]), 'back');
      assert.deepEqual(
        heard.losses.map(({ code }) => code),
        ['TMCL_NOT_CONNECTED'],
      );
    });
  }

  it('discards unsent bytes instead of delivering them late', async () => {
    const peer = await open();
    const block = Buffer.alloc(8192);
    let sent = 0;
    // The peer reads nothing yet, so every buffer on the way fills.
    for (; heard.losses.length === 0; sent += block.length) await channel.write(block);
    assert.match(heard.losses[0].message, /takes no more data/);
    await channel.close();
    let received = 0;
    peer.on('data', (data) => (received += data.length));
    await until(() => peer.destroyed);
    assert.ok(received < sent / 2, `${received} of ${sent} bytes arrived`);
  });

  it('names the address when the connection is refused', async () => {
    await once(server.close(), 'close');
    await assert.rejects(channel.open(heard), {
      code: 'TMCL_NOT_CONNECTED',
      message: /127\.0\.0\.1:\d+: the connection was refused\. Check/,
    });
  });

  it('leaves no connection behind when it is closed while connecting', async () => {
    const opening = assert.rejects(channel.open(heard), { code: 'TMCL_CANCELLED' });
    await new Promise((resolve) => queueMicrotask(() => process.nextTick(resolve)));
    await channel.close();
    await opening;
    await channel.open(heard);
    channel.write(Buffer.from('second'));
    await until(() => peers.some((peer) => String(peer.read()) === 'second'));
    await until(() => peers.filter((peer) => !peer.resume().destroyed).length === 1);
  });
});
