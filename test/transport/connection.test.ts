import assert from 'node:assert/strict';
import { setImmediate as turn } from 'node:timers/promises';
import { ConnectingChannel, connectionLost } from '../../src/lib/transport/connection';
import { recorder } from './support/scripted-channel';

describe('ConnectingChannel', () => {
  let attempts, channel, heard;

  beforeEach(() => {
    attempts = [];
    heard = recorder();
    const connect = (listener) =>
      new Promise((resolve) => {
        const attempt = { listener, written: [], closes: 0 };
        const write = (data) => {
          if (data === 'too much') throw new Error('full');
          attempt.written.push(data);
        };
        attempt.succeed = () => resolve({ write, close: async () => attempt.closes++ });
        attempts.push(attempt);
      });
    channel = new ConnectingChannel('the port', 0, connect);
  });

  async function open() {
    const opening = channel.open(heard);
    await turn();
    channel.write('early');
    attempts.at(-1).succeed();
    await opening;
    return attempts.at(-1);
  }

  it('does not keep what is written before it is open', async () => {
    const { written } = await open();
    channel.write('in time');
    assert.deepEqual(written, ['in time']);
  });

  it('abandons an open at once, and closes the connection if it still comes', async () => {
    const abandoned = assert.rejects(channel.open(heard), { code: 'TMCL_CANCELLED' });
    await turn();
    await channel.close();
    await abandoned;
    const second = await open();
    attempts[0].succeed();
    await turn();
    attempts[0].listener.onData('stale');
    assert.deepEqual([attempts[0].closes, second.closes, heard.data], [1, 0, []]);
  });

  it('reports a failing write once, after the call, and writes no more', async () => {
    const attempt = await open();
    channel.write('too much');
    assert.deepEqual(heard.losses, []);
    channel.write('late');
    attempt.listener.onLost(connectionLost('the port', 'again'));
    await turn();
    await channel.close();
    assert.deepEqual([heard.losses.length, attempt.written, attempt.closes], [1, [], 1]);
    assert.match(heard.losses[0].message, /^Lost the port \(full\)/);
  });

  it('reports no loss after close', async () => {
    await open();
    channel.write('too much');
    await channel.close();
    assert.deepEqual(heard.losses, []);
  });
});
