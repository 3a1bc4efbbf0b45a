import assert from 'node:assert/strict';
import { Arbiter } from '../../src/lib/arbiter/arbiter';
import { command } from '../../src/lib/protocol/command';
import { SimulatedLine } from '../../src/lib/simulator/line/line';
import { byteLink } from '../../src/lib/transport/create-link';
import { serialAdapter } from '../conformance/support/adapters';
import { testClock } from '../support/clock';
import { scriptedChannel } from './support/scripted-channel';

const setVariable = (value) => command(9, 0, 2, value);
const GET_VARIABLE = command(10, 0, 2);
const MST = command(3);

describe('a serial line of simulated modules at 9600 baud', () => {
  let clock, line, arbiter;
  const ask = async (address, request, options) =>
    (await arbiter.request({ address, replyId: 2 }, request, options)).value;

  function connect(protocol, echo = false) {
    clock = testClock();
    line = new SimulatedLine({ clock, baudRate: 9600 });
    const channel = scriptedChannel(9600);
    const adapter = serialAdapter({ echo })(line, (bytes) =>
      clock.after(0, () => channel.receive(bytes)),
    );
    channel.onWrite = adapter.hear;
    arbiter = new Arbiter({ clock, link: byteLink(channel, clock, protocol) });
  }

  for (const [protocol, count] of [
    ['binary', 32],
    ['ascii', 25],
  ]) {
    for (const echo of [false, true]) {
      it(`tells ${count} modules apart in ${protocol}${echo ? ', with an echoing adapter' : ''}`, async () => {
        connect(protocol, echo);
        const addresses = [1, ...Array.from({ length: count - 1 }, (_, index) => index + 3)];
        for (const address of addresses) line.add(address);
        const exchanges = addresses.map(async (address) => {
          await ask(address, setVariable(-1000 * address));
          return ask(address, GET_VARIABLE);
        });
        assert.deepEqual(
          await clock.run(Promise.all(exchanges)),
          addresses.map((address) => -1000 * address),
        );
        assert.equal(arbiter.counters.timeouts, 0);
      });
    }
  }

  for (const echo of ['character', 'line', 'none']) {
    for (const [start, options] of Object.entries({
      'in binary mode': {},
      'in ASCII mode': { ascii: true },
      'on USB': { usb: true },
    })) {
      it(`speaks ASCII to a module that starts ${start}, with echo "${echo}"`, async () => {
        connect('ascii');
        const module = line.add(1, { echo, ...options });
        await clock.run(ask(1, MST, { priority: 'stop' }));
        await clock.run(ask(1, setVariable(-(2 ** 31))));
        assert.equal(await clock.run(ask(1, GET_VARIABLE)), -(2 ** 31));
        assert.equal(arbiter.counters.timeouts, 0);

        module.control({ power: false });
        module.control({ power: true });
        module.execute(command(1, 0, 0, 500));
        await clock.run(ask(1, MST, { priority: 'stop' }));
        await clock.advance(2000);
        assert.equal(module.state().moving, false);
        assert.equal(await clock.run(ask(1, GET_VARIABLE)), 0);

        await clock.run(arbiter.close());
        assert.equal(module.isAscii, options.ascii ?? false);
      });
    }
  }
});
