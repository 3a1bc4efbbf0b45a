import assert from 'node:assert/strict';
import { TmclError } from '../../src/lib/errors';
import { Bus } from '../../src/lib/bus';
import { formatCommand } from '../../src/lib/protocol/mnemonic';
import { SimulatedLine } from '../../src/lib/simulator/line/line';
import { CanLink } from '../../src/lib/transport/can/can-link';
import { byteLink } from '../../src/lib/transport/create-link';
import { testClock } from './clock';

const [SAP, GAP, SGP, GGP] = [5, 6, 9, 10];

/** A carriage with 8 mm a turn, which is 6400 microsteps a millimetre. */
export const MM = { unit: 'mm', travelPerRev: 8 };

export function assertNear(actual, expected, tolerance) {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not ${expected}±${tolerance}`);
}

/**
 * A serial cable. `answer(request, reply)` gives the reply that the host is to hear, if any, and
 * `carries(request)` says whether the module hears the request at all.
 */
function cable(channel) {
  let listener, request;
  const wire = {
    plugged: true,
    carries: () => true,
    answer: (_, reply) => reply,
    unplug() {
      wire.plugged = false;
      void channel.close();
      listener.onLost(new TmclError('TMCL_NOT_CONNECTED', 'Unplugged.'));
    },
    channel: {
      name: channel.name,
      bitsPerSecond: channel.bitsPerSecond,
      close: () => channel.close(),
      async open(opener) {
        if (!wire.plugged) throw new TmclError('TMCL_NOT_CONNECTED', 'Unplugged.');
        listener = opener;
        const onData = (reply) => {
          const heard = wire.answer(request, reply);
          if (heard) opener.onData(heard);
        };
        await channel.open({ ...opener, onData });
      },
      write(bytes) {
        request = Buffer.from(bytes);
        if (wire.carries(request)) channel.write(bytes);
      },
    },
  };
  return wire;
}

/** A reply from module 1. */
export function replyFrame(status, opcode, value) {
  const frame = Buffer.from([2, 1, status, opcode, 0, 0, 0, 0, 0]);
  frame.writeInt32BE(value, 4);
  frame[8] = frame.reduce((sum, byte) => sum + byte);
  return frame;
}

/** An axis on a simulated module, with ways to look into the module and to tamper with its cable. */
export function workshop(axisOptions = {}, options = {}) {
  const { link: kind = 'binary', baudRate = 115_200, ...moduleOptions } = options;
  const clock = testClock();
  const line = new SimulatedLine({ clock, baudRate });
  const module = line.add(1, moduleOptions);
  const wire = cable(line.channel());
  const link =
    kind === 'can' ? new CanLink(line.canChannel()) : byteLink(wire.channel, clock, kind);
  const bus = new Bus({ link, clock });
  const sent = [];
  bus.arbiter.traffic.on((it) => it.kind === 'request' && sent.push(formatCommand(it.command)));
  const execute = (opcode, type = 0, motor = 0, value = 0) => {
    const outcome = module.execute({ opcode, type, motor, value });
    assert.ok(outcome.status >= 100, `status ${outcome.status}`);
    return outcome.value;
  };
  return {
    ...{ clock, line, module, wire, bus, sent, execute },
    axis: bus.axis(axisOptions),
    run: clock.run,
    wait: clock.advance,
    state: (motor) => module.state(motor),
    /** These four bypass the host. */
    gap: (number, motor = 0) => execute(GAP, number, motor),
    sap: (number, value, motor = 0) => execute(SAP, number, motor, value),
    ggp: (number, bank = 0) => execute(GGP, number, bank),
    sgp: (number, value, bank = 0) => execute(SGP, number, bank, value),
    /** The requests since `sent` was last emptied that are no mere readings. */
    writes: () => sent.filter((text) => !/^(GAP|GGP|GIO|GCO|RFS STATUS|13[456] )/.test(text)),
    async fails(promise, code, text = /./) {
      const error = await clock.run(promise).then(
        (result) => assert.fail(`Expected ${code}, got ${JSON.stringify(result)}`),
        (reason) => reason,
      );
      assert.equal(error.code, code, error.stack);
      assert.match(error.message, text);
      return error;
    },
  };
}

/** A workshop whose axis is set up, with nothing in `sent`. */
export async function readyWorkshop(axisOptions, options) {
  const shop = workshop(axisOptions, options);
  await shop.run(shop.axis.ready());
  shop.sent.length = 0;
  return shop;
}

/** Makes the module give another number in the binary form of its version. */
export function poseAs({ wire }, moduleNumber) {
  wire.answer = (request, reply) =>
    request[1] === 136 && request[2] === 1
      ? replyFrame(100, 136, (moduleNumber << 16) | 0x0107)
      : reply;
}
