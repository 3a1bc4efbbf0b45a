import assert from 'node:assert/strict';
import { Arbiter } from '../../src/lib/arbiter/arbiter';
import { Lifetime } from '../../src/lib/async/lifetime';
import { ownLine, sharedLine } from '../../src/lib/diagnosis/line';
import { harmlessQuestion } from '../../src/lib/diagnosis/question';
import { Search } from '../../src/lib/diagnosis/search';
import { TmclError } from '../../src/lib/errors';
import { command } from '../../src/lib/protocol/command';
import { SimulatedLine } from '../../src/lib/simulator/line/line';
import { CanLink } from '../../src/lib/transport/can/can-link';
import { byteLink } from '../../src/lib/transport/create-link';
import { testClock } from '../support/clock';

/** Global parameter 65 of the TMCM-1140. */
const RATES = [
  9600, 14400, 19200, 28800, 38400, 57600, 76800, 115200, 230400, 250000, 500000, 1000000,
];
const SERIAL = { transport: 'serial', path: 'port' };

describe('a search', () => {
  let clock, lines, lineFor, opens, sent, openLinks, owner, finds;

  /** The modules that are set to one rate. They hear nothing of what is sent at another. */
  const at = (rate) => (lines[rate] ??= new SimulatedLine({ clock, baudRate: rate }));

  function connect({ transport, protocol, baudRate = 9600, bitRate = 1_000_000 }) {
    const rate = transport === 'slcan' ? bitRate : baudRate;
    const line = lineFor(rate);
    const link = transport.endsWith('can')
      ? new CanLink(line.canChannel())
      : byteLink(line.channel(), clock, protocol);
    const [open, send, close] = [link.open, link.send, link.close].map((it) => it.bind(link));
    return Object.assign(link, {
      open(listener) {
        if (!opens(rate)) return Promise.reject(new TmclError('TMCL_NOT_CONNECTED', 'No port.'));
        openLinks.add(link);
        return open(listener);
      },
      send(target, request) {
        sent.push({ rate, address: target.address, request });
        send(target, request);
      },
      close: () => (openLinks.delete(link), close()),
    });
  }

  function start(options = {}, line = ownLine(SERIAL, clock, connect)) {
    const search = new Search(line, { owner, ...options });
    search.found.on((find) => finds.push({ ...find, atMs: clock.nowMs() }));
    return search;
  }
  const run = (options, connection = SERIAL) =>
    clock.run(start(options, ownLine(connection, clock, connect)).run());
  const places = ({ modules }) => modules.map(({ address, rate }) => `${address}@${rate}`);
  const ratesSent = () => [...new Set(sent.map(({ rate }) => rate))];

  /** Ends the search at the first module, as a user does who clicks on it. */
  async function first(options, connection = SERIAL) {
    const search = start(options, ownLine(connection, clock, connect));
    search.found.on(() => owner.end());
    await assert.rejects(clock.run(search.run()), { code: 'TMCL_CANCELLED' });
    return finds[0];
  }

  beforeEach(() => {
    [clock, owner, lines, sent, finds] = [testClock(), new Lifetime(), {}, [], []];
    [lineFor, opens, openLinks] = [at, () => true, new Set()];
  });
  afterEach(() => assert.equal(openLinks.size, 0));

  it('finds factory settings with its first frame, whatever the form says', async () => {
    at(9600).add(1);
    const find = await first(
      { likelyAddress: 77, timeoutMs: 5000 },
      { ...SERIAL, baudRate: 57600 },
    );
    assert.deepEqual([find.address, find.rate, find.model], [1, 9600, 'TMCM-1140']);
    assert.ok(find.atMs < 100, `${find.atMs} ms`);
  });

  it("finds the form's own values within a second", async () => {
    at(28800).add(77);
    assert.ok((await first({ likelyAddress: 77 }, { ...SERIAL, baudRate: 28800 })).atMs < 1000);
  });

  it('finds address 40 at 115200 baud within six seconds', async () => {
    at(115200).add(40);
    const { address, rate, atMs } = await first();
    assert.deepEqual([address, rate], [40, 115200]);
    assert.ok(atMs < 6000, `${atMs} ms`);
  });

  it('asks once at every rate and address before it gives up, and says so', async function () {
    this.timeout(60_000);
    const { modules, tried, leftOut } = await run();
    assert.deepEqual(
      [modules, tried, leftOut],
      [[], [{ addresses: '0-255', rates: RATES }], undefined],
    );
    assert.equal(new Set(sent.map(({ rate, address }) => `${address}@${rate}`)).size, 12 * 256);
    assert.equal(sent.length, 12 * 256);
    assert.ok(sent.every(({ request }) => request.opcode === 136));
    const risky = sent.find(({ rate, address }) => rate === 9600 && address === 50);
    assert.deepEqual(risky.request, harmlessQuestion(50, 9600));
    assert.ok(clock.nowMs() < 90_000, `${clock.nowMs()} ms`);
  });

  it('finds neighbours, and a new module beside them at another rate', async () => {
    for (const address of [40, 41, 255, 0]) at(115200).add(address);
    at(9600).add(1);
    const progress = await run();
    assert.deepEqual(places(progress), ['1@9600', ...[40, 41, 255, 0].map((it) => `${it}@115200`)]);
    assert.deepEqual([finds.length, progress.leftOut], [5, 'rare']);
  });

  it('finishes a rare rate that has answered, and the others only if it is thorough', async () => {
    for (const address of [1, 200]) at(19200).add(address);
    at(57600).add(5);
    assert.deepEqual(places(await run()), ['1@19200', '200@19200']);
    const addresses = Array.from({ length: 33 }, (_, index) => index + 1);
    assert.deepEqual(places(await run({ addresses, thorough: true })), ['1@19200', '5@57600']);
  });

  it('finds a module whose reply comes when later addresses have been asked', async () => {
    at(115200)
      .add(40)
      .execute(command(9, 75, 0, 70));
    assert.deepEqual(places(await run({ rates: [115200] })), ['40@115200']);
  });

  it('gives every address the time-out that the user has set', async () => {
    at(9600)
      .add(40)
      .execute(command(9, 75, 0, 250));
    assert.deepEqual(places(await run({ rates: [9600], timeoutMs: 300 })), ['40@9600']);
    assert.ok(clock.nowMs() > 255 * 300, `${clock.nowMs()} ms`);
  });

  it('lists a module with a secondary address once', async () => {
    const module = at(115200).add(40);
    module.execute(command(9, 87, 0, 90));
    module.execute(command(255, 0, 0, 1234));
    await clock.advance(2000);
    const { modules } = await run({ rates: [115200] });
    assert.deepEqual(
      modules.map(({ address, secondaryAddress }) => [address, secondaryAddress]),
      [[40, 90]],
    );
  });

  for (const [address, options] of [[1], [40], [1, { addresses: [1] }]]) {
    it(`ends at once for module ${address} on USB${options ? ', if it is named' : ''}`, async () => {
      lineFor = () => at(0);
      at(0).add(address, { usb: true });
      const { modules, ignoresRate } = await run(options);
      assert.deepEqual([modules.map((it) => it.address), ignoresRate], [[address], true]);
      assert.ok(clock.nowMs() < 1000, `${clock.nowMs()} ms`);
    });
  }

  it('keeps to the rates and addresses that it is given', async () => {
    at(19200).add(7);
    assert.deepEqual(places(await run({ rates: [4800, 19200], addresses: [6, 7] })), ['7@19200']);
    assert.deepEqual(ratesSent(), [4800, 19200]);
    assert.ok(sent.every(({ address }) => address === 6 || address === 7));
  });

  it('goes on past a rate that the adapter lacks, and names it', async () => {
    opens = (rate) => rate !== 76800 && rate !== 4800;
    at(14400).add(1);
    const progress = await run({ addresses: [1] });
    assert.deepEqual([places(progress), progress.refusedRates], [['1@14400'], [76800]]);
  });

  for (const goneAtMs of [0, 500]) {
    it(`fails, and blames no wiring, if the port is gone after ${goneAtMs} ms`, async () => {
      opens = () => clock.nowMs() < goneAtMs;
      await assert.rejects(run(), { code: 'TMCL_NOT_CONNECTED' });
    });
  }

  it('shows progress, and sends nothing more once it is cancelled', async () => {
    const search = start();
    const ended = assert.rejects(search.run(), { code: 'TMCL_CANCELLED' });
    await clock.advance(2000);
    const early = search.progress;
    await clock.advance(4000);
    owner.end();
    const [{ share, at: place }, count] = [search.progress, sent.length];
    await clock.run(ended);
    await clock.advance(10_000);
    assert.ok(early.share > 0 && share > early.share && share < 1);
    assert.deepEqual([early.at.rate, place.rate], [9600, 115200]);
    assert.deepEqual([sent.length, clock.pendingTimers()], [count, 0]);
  });

  it('leaves a shared line at its speed, and open', async () => {
    at(57600).add(200);
    const connection = { ...SERIAL, baudRate: 57600 };
    const arbiter = new Arbiter({ clock, link: connect(connection) });
    const progress = await clock.run(start({}, sharedLine(arbiter, connection)).run());
    assert.deepEqual([places(progress), ratesSent(), openLinks.size], [['200@57600'], [57600], 1]);
    await arbiter.close();
  });

  it('keeps to its bit rate and to ids up to 127 on CAN, unless it is thorough', async () => {
    const stick = { transport: 'slcan', path: 'port', bitRate: 500_000 };
    at(500_000).add(100, { replyId: 101 });
    at(125_000).add(0x301);
    const { modules, tried, leftOut } = await run({}, stick);
    assert.deepEqual([modules[0].address, modules[0].replyId, leftOut], [100, 101, 'disturbing']);
    assert.deepEqual(tried, [{ addresses: '1-127', rates: [500_000] }]);
    const thorough = await run({ thorough: true, addresses: [0x301] }, stick);
    assert.deepEqual(places(thorough), ['769@125000']);
  });

  it('sweeps the high CAN ids if it is thorough, but never id 0', async () => {
    at(9600).add(0x301);
    const { modules, tried } = await run({ thorough: true }, { transport: 'socketcan' });
    assert.deepEqual([modules[0].address, tried], [0x301, [{ addresses: '1-2047', rates: [] }]]);
  });

  it('keeps to its baud rate in ASCII mode, whose text cannot be made harmless', async () => {
    at(9600).add(26, { ascii: true });
    const progress = await run({}, { ...SERIAL, protocol: 'ascii' });
    assert.deepEqual([places(progress), ratesSent()], [['26@9600'], [9600]]);
  });
});
