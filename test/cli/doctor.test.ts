import assert from 'node:assert/strict';
import { doctor } from '../../src/cli/doctor';
import { isUsageError } from '../../src/cli/usage';
import { systemClock } from '../../src/lib/async/clock';
import { command } from '../../src/lib/protocol/command';
import { SimulatedLine } from '../../src/lib/simulator/line/line';
import { serveLine } from '../../src/lib/simulator/line/server';

const [GAP, GGP, GIO] = [6, 10, 15];

describe('tmcl doctor', () => {
  let line, server, executed;

  beforeEach(async () => {
    line = new SimulatedLine({ clock: systemClock });
    server = await serveLine(line, 0);
    executed = [];
  });

  afterEach(async () => {
    await server.close();
    line.close();
  });

  function add(address, options, ...preparation) {
    const module = line.add(address, options);
    for (const step of preparation) module.execute(step);
    module.executed.on((execution) => executed.push(execution.command));
    return module;
  }

  async function run(...args) {
    const [lines, { log }] = [[], console];
    const connection = ['--host', '127.0.0.1', '--port', String(server.port), '--timeout', '500'];
    console.log = (text) => lines.push(text);
    try {
      return { code: await doctor([...connection, ...args]), text: lines.join('\n') };
    } finally {
      console.log = log;
    }
  }

  const readsErrorFlags = () => executed.some(({ opcode, type }) => opcode === GAP && type === 207);

  it('reports firmware, reply times and assumptions, and only reads', async () => {
    add(1).control({ inputs: { IN1: true } });
    add(3, { firmware: '1.19' });
    const { code, text } = await run('--address', '1', '--address', '3-3');
    const [, first, second] = text.split('\n\n');
    assert.equal(code, 0);
    assert.match(first, /^Module 1: TMCM-1140, firmware V1\.46.*\n +Reply time: fastest \d/);
    assert.match(first, /holds +Both forms of the version agree/);
    assert.match(first, /holds +Port 255 .*\(read 2\)/);
    assert.match(second, /untested +Port 255/);
    assert.match(first, /pulseDivisor=3/);
    assert.match(
      second,
      /^Module 3: TMCM-1140, firmware V1\.19[^]*Not in this firmware:[^]*canHeartbeat/,
    );
    assert.doesNotMatch(text, /DIFFERS|IMPOSSIBLE|SLOW/);
    assert.deepEqual(
      new Set(executed.map(({ opcode }) => opcode)),
      new Set([GAP, GGP, GIO, 134, 135, 136]),
    );
    assert.equal(readsErrorFlags(), false);
  });

  it('marks an assumption that does not hold', async () => {
    add(1).control({ supply: 4.5 });
    assert.match((await run('--address', '1')).text, /DIFFERS +The supply .*\(read 45\)/);
  });

  /** A module that gives these readings, whatever it holds. */
  function addMisreading(readings, options) {
    const module = add(1, options);
    const receive = module.receive.bind(module);
    module.receive = (request, face) => {
      const value = readings[`${request.opcode} ${request.type}`];
      const reply = (opcode, outcome) => face.reply(opcode, { ...outcome, value });
      receive(request, value === undefined ? face : { ...face, reply });
    };
  }

  it('fails for every reading that the table rules out, and names what is possible', async () => {
    addMisreading({ '6 138': 144, '6 174': -65, '6 193': 9, '6 206': 1024, '10 73': 1234 });
    const { code, text } = await run('--address', '1');
    assert.equal(code, 1);
    assert.match(text, /IMPOSSIBLE readings:\n +rampMode=144, but it can only be 0 to 2\n/);
    assert.deepEqual(text.match(/\w+(?==\S+, but it can only be)/g), [
      'rampMode',
      'stallGuardThreshold',
      'referenceSearchMode',
      'loadValue',
      'eepromLock',
    ]);
  });

  it('fails for an impossible reading in ASCII mode too', async () => {
    addMisreading({ '6 138': 144 });
    assert.equal((await run('--address', '1', '--protocol', 'ascii')).code, 1);
  });

  it('accepts the tick timer of a module that has been on for a month', async () => {
    addMisreading({ '10 132': 2_592_000_000 | 0 });
    const { code, text } = await run('--address', '1');
    assert.deepEqual([code, /tickTimer=(\S+)/.exec(text)[1]], [0, '2592000000']);
  });

  it("does not hold a model without a table to another model's", async () => {
    addMisreading({ '136 1': (9999 << 16) | 0x100, '6 4': 51_200 });
    const { code, text } = await run('--address', '1');
    assert.match(text, /this model has no table:\n +maxVelocity=51200/);
    assert.equal(code, 0);
  });

  it('passes on that replies arrive which it did not ask for', async () => {
    const module = add(1);
    const receive = module.receive.bind(module);
    module.receive = (request, face) => {
      receive(request, face);
      if (request.opcode === GGP) receive(command(3), face);
    };
    assert.match((await run('--address', '1')).text, /Warning: Replies that nobody here asked for/);
  });

  it('reads the error flags only when asked, and says so', async () => {
    add(1);
    const { text } = await run('--address', '1', '--error-flags');
    assert.match(text, /207 is read, which clears[^]*extendedErrorFlags=0/);
    assert.equal(readsErrorFlags(), true);
  });

  it('reports a module on USB once', async () => {
    add(9, { usb: true });
    const { text } = await run();
    assert.match(text, /answers under any address/);
    assert.deepEqual(text.match(/^Module \d+/gm), ['Module 9']);
  });

  it('sends nothing that a module in download mode would store', async () => {
    add(1, {}, command(132));
    assert.match((await run('--address', '1')).text, /It is in download mode/);
    assert.deepEqual(new Set(executed.map(({ opcode }) => opcode)), new Set([135, 136]));
  });

  it('leaves a module in binary mode after using ASCII', async () => {
    const module = add(1);
    const { code, text } = await run('--address', '1', '--protocol', 'ascii');
    assert.match(text, /Module 1: unknown model[^]*untested +Both forms/);
    assert.deepEqual([code, module.isAscii], [0, false]);
  });

  it('fails with advice when nothing answers', async () => {
    const { code, text } = await run('--address', '1');
    assert.equal(code, 1);
    assert.match(text, /No module answered\. Check power/);
  });

  for (const [call, text] of Object.entries({
    '--host 127.0.0.1': /tcp needs --port/,
    '--transport tcp --port 1': /tcp needs --host/,
    '--path a --path b': /--path can be given only once/,
    '--path a --baud-rate 9600 --baud-rate fast': /--baud-rate takes a whole number/,
    '--transport slcan --path a --baud-rate 1 --baud-rate 2': /--baud-rate can be given only once/,
    '--transport slcan --path a --bit-rate 500000 --bit-rate 7': /cannot run at 7 bit/,
    '--address 1': /serial needs --path/,
    '--transport usb': /transport must be serial, tcp/,
    '--host 127.0.0.1 --port 65536': /port must be .* to 65535/,
  })) {
    it(`takes ${call} for a wrong call`, () =>
      assert.rejects(doctor(call.split(' ')), (e) => isUsageError(e) && text.test(e.message)));
  }

  it('takes an address that the link cannot carry for a wrong call', () =>
    assert.rejects(run('--address', '256'), (e) => isUsageError(e) && /at 255/.test(e.message)));

  for (const args of [
    ['--address', '5-1'],
    ['--address', '1-99999999999'],
    ['--timeout', '1e3'],
    ['--bit-rate', '500000'],
    ['--speed', '9600'],
  ]) {
    it(`refuses ${args.join(' ')}`, async () => {
      await assert.rejects(run(...args), (e) => isUsageError(e) && e.message.includes(args[0]));
    });
  }
});
