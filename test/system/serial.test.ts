import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { systemClock } from '../../src/lib/async/clock';
import { explainOpenFailure } from '../../src/lib/transport/serial/open-failure';
import { serialChannel } from '../../src/lib/transport/serial/serial-channel';
import { bytes, hex } from '../support/hex';
import { recorder } from '../transport/support/scripted-channel';
import { until } from '../transport/support/until';
import { becomePlainUser, openAsPlainUser } from './support/plain-user';
import { Pty } from './support/pty';

const REQUEST = bytes('01 0A 42 00 00 00 00 00 4D');
const REPLY = '02 01 64 0A 00 00 00 01 72';
const PORT_USER = ['--require', 'tsx/cjs', require.resolve('./support/port-user.ts')];

for (const serialIo of ['poller', 'portable']) {
  describe(`a serial port, ${serialIo}`, () => {
    let pty, cleanUp;

    function channelOn(path = pty.path) {
      const channel = serialChannel({ path, baudRate: 9600, serialIo }, systemClock);
      cleanUp.unshift(() => channel.close());
      return channel;
    }

    async function startPty(options) {
      const started = await Pty.start(options);
      cleanUp.push(() => started.close());
      return started;
    }

    async function openAndAsk(channel) {
      const heard = recorder();
      await channel.open(heard);
      channel.write(REQUEST);
      await until(() => Buffer.concat(heard.data).length >= 9);
      assert.equal(hex(Buffer.concat(heard.data)), REPLY);
      return heard;
    }

    beforeEach(async () => {
      cleanUp = [];
      pty = await startPty();
    });

    afterEach(async () => {
      for (const step of cleanUp) await step();
    });

    it('carries a frame each way, and gives its descriptor back', async () => {
      const channel = channelOn();
      const heard = await openAndAsk(channel);
      assert.equal(pty.descriptors(), 1);
      await channel.close();
      assert.deepEqual([pty.descriptors(), heard.losses], [0, []]);
    });

    it('drops input from before it was opened', async () => {
      const { O_RDWR, O_NOCTTY, O_NONBLOCK } = fs.constants;
      const fd = fs.openSync(pty.path, O_RDWR | O_NOCTTY | O_NONBLOCK);
      cleanUp.unshift(() => fs.closeSync(fd));
      fs.writeSync(fd, bytes('01 06 01 00 00 00 00 00 08'));
      // The first byte of the reply shows that the other eight are waiting.
      await until(() => {
        try {
          return fs.readSync(fd, Buffer.alloc(1));
        } catch {
          return false;
        }
      });
      await openAndAsk(channelOn());
    });

    it('reports unplugging once, and follows its link to the next device', async () => {
      const channel = channelOn();
      const heard = await openAndAsk(channel);
      const next = await startPty();
      await pty.unplug();
      channel.write(REQUEST);
      await until(() => heard.losses.length);
      await channel.close();
      fs.symlinkSync(next.path, pty.path);
      await openAndAsk(channel);
      assert.deepEqual([heard.losses.length, next.frames.length], [1, 1]);
      assert.match(heard.losses[0].message, /^Lost .*port \(.*\)\. Check the cable/);
    });

    it('notices unplugging while idle', async () => {
      const heard = await openAndAsk(channelOn());
      await pause(50);
      await pty.unplug();
      await until(() => heard.losses.length);
      assert.equal(heard.losses[0].code, 'TMCL_NOT_CONNECTED');
    });

    it('leaks nothing when it is closed at any moment of opening', async () => {
      for (let round = 0; round < 40; round++) {
        const channel = channelOn();
        const opening = channel.open(recorder()).catch(({ code }) => code);
        for (let turn = 0; turn < round * round; turn++) await new Promise(setImmediate);
        await channel.close();
        assert.ok([undefined, 'TMCL_CANCELLED'].includes(await opening));
      }
      await openAndAsk(channelOn());
      assert.equal(pty.descriptors(), 1);
    });

    it('writes nothing to a descriptor that has been given to a file', async () => {
      const channel = channelOn();
      await openAndAsk(channel);
      await channel.close();
      const file = `${pty.path}.txt`;
      const fds = Array.from({ length: 8 }, () => fs.openSync(file, 'a'));
      channel.write(REQUEST);
      await openAndAsk(channel);
      fds.forEach((fd) => fs.closeSync(fd));
      assert.deepEqual([fs.statSync(file).size, pty.frames.length], [0, 2]);
    });

    it('gives up a port that takes no more data, instead of keeping frames for later', async () => {
      const path = `${pty.path}.deaf`;
      const socat = spawn('socat', ['-u', 'stdin', `pty,rawer,link=${path}`]);
      cleanUp.push(() => socat.stdin.end());
      await until(() => fs.existsSync(path));
      const [channel, heard] = [channelOn(path), recorder()];
      await channel.open(heard);
      channel.write(Buffer.alloc(1 << 20));
      await until(() => heard.losses.length);
      assert.match(heard.losses[0].message, /takes no more data/);
    });

    it('refuses a second bus on the port, under any name, and leaves the first alone', async () => {
      const first = channelOn();
      await openAndAsk(first);
      const second = channelOn(fs.realpathSync(pty.path));
      await assert.rejects(second.open(recorder()), {
        code: 'TMCL_INVALID_CONFIG',
        message: /pts\/\d+ is already used by another bus as .*port\. Let all axes/,
      });
      assert.equal(pty.descriptors(), 1);
      first.close();
      await openAndAsk(second);
    });

    it('says when another program has locked the port', async () => {
      const holder = spawn('flock', [pty.path, 'sh', '-c', 'echo locked; cat']);
      cleanUp.push(() => holder.stdin.end());
      await once(holder.stdout, 'data');
      await assert.rejects(channelOn().open(recorder()), {
        code: 'TMCL_NOT_CONNECTED',
        message: /another program has locked it\. Close/,
      });
    });

    it('keeps out a program that ignores the lock, until it is closed', async () => {
      const channel = channelOn();
      await openAndAsk(channel);
      assert.equal(openAsPlainUser(pty.path), 'EBUSY');
      await channel.close();
      assert.equal(openAsPlainUser(pty.path), 'opens');
    });

    it('works with the lock alone where there is no Perl', async () => {
      const { PATH } = process.env;
      cleanUp.push(() => (process.env.PATH = PATH));
      process.env.PATH = __dirname;
      await openAndAsk(channelOn());
      assert.equal(openAsPlainUser(pty.path), 'opens');
    });

    it('hands each reply on without waiting for a timer, and is free again after a crash', async () => {
      const user = spawn(process.execPath, [...PORT_USER, pty.path, serialIo]);
      cleanUp.unshift(() => user.kill('SIGKILL'));
      let said = '';
      user.stdout.on('data', (text) => (said += text));
      await until(() => said.includes('has read'));
      assert.equal(openAsPlainUser(pty.path), 'EBUSY');
      user.kill('SIGKILL');
      await until(() => openAsPlainUser(pty.path) === 'opens');
    });

    it('says when the port is not permitted', async () => {
      // Loads the binding while that is still permitted.
      const channel = channelOn(fs.realpathSync(pty.path));
      await openAndAsk(channel);
      await channel.close();
      fs.chmodSync(pty.path, 0);
      const restore = becomePlainUser();
      const error = await channel.open(recorder()).catch((thrown) => thrown);
      restore();
      assert.match(error.message, /permission denied\. Add the user .* dialout/);
    });
  });
}

describe("a serial port, in Windows' words", () => {
  it('tells a missing port from a busy one', () => {
    const explain = (said) =>
      explainOpenFailure('COM3', new Error(`Opening COM3: ${said}`)).message;
    assert.match(explain('File not found'), /COM3: it does not exist/);
    assert.match(explain('Access denied'), /COM3: another program has locked it/);
  });
});
