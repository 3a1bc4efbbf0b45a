/** The SocketCAN tests. `can.test.ts` bundles this program and runs it where vcan can be made. */
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import fs from 'node:fs';
import Mocha from 'mocha';
import { createRawChannel } from 'socketcan';
import { version } from 'socketcan/package.json';
import { systemClock } from '../../../src/lib/async/clock';
import { Bus } from '../../../src/lib/bus';
import { command } from '../../../src/lib/protocol/command';
import { SimulatedLine } from '../../../src/lib/simulator/line/line';
import { createLink } from '../../../src/lib/transport/create-link';
import { describeConformance } from '../../conformance/support/suite';
import { MODULE_1, recorder } from '../../transport/support/scripted-channel';
import { until } from '../../transport/support/until';

const NAME = `tmcl${process.pid}`;
const ip = (...args) => execFileSync('ip', ['link', ...args]);
const addInterface = () => ip('add', NAME, 'up', 'type', 'vcan');
const newLink = (name = NAME) =>
  createLink({ transport: 'socketcan', interface: name }, systemClock);

/** Puts the modules on the interface through a socket of their own, and gives its `stop`. */
function attach(line, name = NAME) {
  const channel = line.canChannel();
  let socket = createRawChannel(name);
  channel.open({ onData: (frame) => socket?.send({ ...frame }), onLost() {} });
  socket.addListener('onMessage', (frame) => channel.write(frame));
  socket.addListener('onStopped', () => (socket = undefined));
  socket.start();
  return async () => {
    await new Promise(setImmediate);
    await channel.close();
    socket?.stop();
  };
}

async function rig(line) {
  let detach = attach(line);
  return {
    link: newLink(),
    async unplug() {
      await detach();
      ip('delete', NAME);
    },
    async plug() {
      addInterface();
      detach = attach(line);
    },
    close: () => detach(),
  };
}

function describeInterface() {
  let link, heard;
  beforeEach(() => ([link, heard] = [newLink(), recorder()]));
  afterEach(() => link.close());

  it('sends frames that candump shows as the manual has them', async () => {
    const line = new SimulatedLine({ clock: systemClock });
    line.add(1).execute(command(9, 5, 2, 1000));
    const candump = spawn('candump', ['-L', '-n', '8', NAME]);
    let seen = '';
    candump.stdout.on('data', (text) => (seen += text));
    // This is the first test, so the first socket on the interface is candump's.
    const receiver = new RegExp(`^ *${NAME} +000 `, 'm');
    await until(() => receiver.test(fs.readFileSync('/proc/net/can/rcvlist_all', 'utf8')));
    const detach = attach(line);
    const { arbiter } = new Bus({ link, timeoutMs: 5000 });
    try {
      await arbiter.request(MODULE_1, command(10, 5, 2));
      await arbiter.request(MODULE_1, command(4, 1, 0, -1000));
      await arbiter.request(MODULE_1, command(136, 0));
      await until(() => candump.stdout.readableEnded);
    } finally {
      candump.kill();
      await Promise.all([arbiter.close(), detach()]);
    }
    assert.deepEqual(seen.match(/\w+#\w*/g), [
      '001#88010000000000',
      '002#0164880474012E',
      '001#0A050200000000',
      '002#01640A000003E8',
      '001#040100FFFFFC18',
      '002#016404FFFFFC18',
      '001#8800000000000000',
      '002#3131343056313436',
    ]);
  });

  it('takes replies of 7 and 8 bytes, and no foreign, extended, remote or error frame', async () => {
    await link.open(heard);
    link.send(MODULE_1, command(6, 1));
    for (const frame of [
      '181#07640600000009',
      '00000002#01640600000009',
      '002#R7',
      '20000002#0164060000000900',
      '002#01640600000001',
      '002#0164060000000200',
    ]) {
      execFileSync('cansend', [NAME, frame]);
    }
    await until(() => heard.replies.at(-1)?.value === 2);
    assert.deepEqual(
      heard.replies.map(({ value }) => value),
      [1, 2],
    );
  });

  it('names an interface that is absent or not CAN', async () => {
    await assert.rejects(newLink('tmcl-none').open(heard), {
      code: 'TMCL_NOT_CONNECTED',
      message: /tmcl-none does not exist.*ip link set tmcl-none up type can bitrate/,
    });
    await assert.rejects(newLink('lo').open(heard), { message: /lo is not CAN/ });
  });

  it('reports the interface going down, says how to bring it up, and then opens again', async () => {
    await link.open(heard);
    ip('set', NAME, 'down');
    link.send(MODULE_1, command(6, 1));
    await until(() => heard.losses.length);
    await link.close();
    await assert.rejects(link.open(heard), { message: /is down\. .*sudo ip link set tmcl\d+ up/ });
    ip('set', NAME, 'up');
    await link.open(heard);
    execFileSync('cansend', [NAME, '002#01640600000001']);
    await until(() => heard.replies.length);
    assert.equal(heard.losses.length, 1);
  });

  it('notices the interface going down while idle', async () => {
    await link.open(heard);
    ip('set', NAME, 'down');
    await until(() => heard.losses.length);
    ip('set', NAME, 'up');
    assert.match(heard.losses[0].message, /went down or was removed/);
  });

  it('reports a full transmit queue instead of blocking or keeping the frame', async () => {
    await link.open(heard);
    execFileSync('tc', ['qdisc', 'add', 'dev', NAME, 'root', 'pfifo', 'limit', '0']);
    const refused = link.send(MODULE_1, command(6, 1));
    execFileSync('tc', ['qdisc', 'delete', 'dev', NAME, 'root']);
    const taken = link.send(MODULE_1, command(6, 1));
    assert.deepEqual([refused, taken, heard.losses], ['full', undefined, []]);
  });

  it('lets go of its sockets', async () => {
    const descriptors = () => (globalThis.gc(), fs.readdirSync('/proc/self/fd').length);
    const before = descriptors();
    for (let round = 0; round < 10; round++) {
      await link.open(heard);
      await link.close();
    }
    await until(() => descriptors() <= before);
  });
}

/** A pair of interfaces has a queue for each direction. The host's holds each frame for a while. */
function describeCrowd() {
  const [near, far] = [`${NAME}n`, `${NAME}f`];
  const tc = (...args) => `${execFileSync('tc', ['-s', 'qdisc', ...args])}`;
  let line, bus, detach;

  beforeEach(() => {
    ip('add', near, 'type', 'vxcan', 'peer', 'name', far);
    for (const name of [near, far]) ip('set', name, 'up');
    line = new SimulatedLine({ clock: systemClock });
    detach = attach(line, far);
    bus = new Bus({ link: newLink(near), timeoutMs: 10_000 });
  });

  afterEach(async () => {
    await bus.close();
    await detach();
    line.close();
    ip('delete', near);
  });

  for (const room of [10, 3]) {
    it(`all start and all stop behind a queue of ${room}`, async () => {
      tc('add', 'dev', near, 'root', 'netem', 'delay', '100ms', 'limit', `${room}`);
      const targets = Array.from({ length: 32 }, (_, n) => ({ address: 3 + n, replyId: 256 + n }));
      const modules = targets.map(({ address, replyId }) => line.add(address, { replyId }));
      const askAll = (...args) =>
        Promise.all(targets.map((target) => bus.arbiter.request(target, ...args)));
      await askAll(command(1, 0, 0, 100));
      await until(() => modules.every((module) => module.state().moving));
      await askAll(command(3), { priority: 'stop' });
      await until(() => modules.every((module) => !module.state().moving));
      const [, sent, dropped] = /(\d+) pkt \(dropped (\d+)/.exec(tc('show', 'dev', near));
      assert.deepEqual([Number(sent), dropped > 0], [64, room < 10]);
    });
  }
}

const mocha = new Mocha({ timeout: 60_000, color: false });
mocha.suite.emit('pre-require', globalThis, __filename, mocha);
before(addInterface);
after(() => ip('delete', NAME));
describe(`SocketCAN ${version}`, describeInterface);
describe('32 modules', describeCrowd);
describeConformance('SocketCAN', rig, { second: { replyId: 0x103 } });
mocha.run((failures) => process.exit(failures > 0 ? 1 : 0));
