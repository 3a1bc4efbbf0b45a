import assert from 'node:assert/strict';
import { openEditor } from './support/browser';
import { eventually } from './support/eventually';
import { Example } from './support/examples';
import { tarball } from './support/install';
import { freePort, MODBUS, readRegisters, writeRegisters } from './support/modbus';
import { type NodeRed, startNodeRed } from './support/node-red';

/** From the manual's map. */
const [ENABLE, EXECUTE, STOP, RESET] = [1, 2, 4, 8];
const [ONLINE, ENABLED, REFERENCED, BUSY, DONE, ABORTED, ERROR, MOVING] = [
  1, 2, 4, 8, 16, 32, 64, 128,
];
const [ABSOLUTE, RELATIVE, REFERENCE] = [1, 2, 4];
const [OUT_OF_RANGE, WATCHDOG] = [3, 23];
const READY = ONLINE | ENABLED | REFERENCED;
/** Each cycle of this PLC starts processes, which a busy machine may hold up. */
const WATCHDOG_MS = 3000;

describe('the Modbus example, with mbpoll as the PLC', () => {
  let red: NodeRed;
  let flow: Example;
  let port: number;
  let heartbeat = 0;

  /** Writes an image, and reads until its heartbeat has come back. */
  async function cycle(bits: number, mode = 0, target = 0, velocity = 0) {
    const words = [bits, mode, target >>> 16, target & 0xffff, 0, velocity, 0, ++heartbeat];
    await writeRegisters(port, 0, words);
    return eventually('the heartbeat is echoed', async () => {
      const [bits, errorId, high, low, , , , echo] = await readRegisters(port, 8, 8);
      return echo === heartbeat && { bits, errorId, position: (high << 16) | low };
    });
  }
  const until = (wanted: number, ...image: Parameters<typeof cycle>) =>
    eventually(`the status bits are ${wanted}`, async () => {
      const status = await cycle(...image);
      return status.bits === wanted && status;
    });
  const reset = async () => {
    await cycle(ENABLE);
    return cycle(ENABLE | RESET);
  };
  const shaftMm = async () => (await flow.machine()).turns * 8;
  const LONG_MOVE = [ENABLE | EXECUTE, ABSOLUTE, 115_000, 1000] as const;

  before(async function () {
    this.timeout(300_000);
    red = await startNodeRed({ install: [await tarball(), MODBUS, '--omit=optional'] });
    flow = new Example('plc over modbus');
    const [server, client] = [flow.node('modbus-server'), flow.node('modbus-client')];
    assert.deepEqual([server.hostname, client.tcpHost], ['127.0.0.1', '127.0.0.1']);
    server.serverPort = client.tcpPort = port = await freePort();
    flow.node('tmcl-plc').watchdog = WATCHDOG_MS;
    await flow.deploy(red);
  });
  after(() => red?.stop());

  it('needs no function node', () => {
    assert.ok(flow.nodes.every(({ type }) => type !== 'function'));
  });

  it('enables, references and moves', async () => {
    await cycle(0);
    await cycle(RESET);
    await until(ONLINE, 0);
    await until(ONLINE | ENABLED, ENABLE);
    assert.equal((await until(READY | DONE, ENABLE | EXECUTE, REFERENCE)).position, -2000);
    const homeMm = await shaftMm();
    assert.equal((await cycle(ENABLE)).bits, READY);
    assert.equal((await until(READY | DONE, ENABLE | EXECUTE, ABSOLUTE, 10_000)).position, 10_000);
    await cycle(ENABLE);
    assert.equal((await until(READY | DONE, ENABLE | EXECUTE, RELATIVE, -2500)).position, 7500);
    assert.ok(Math.abs((await shaftMm()) - homeMm - 9.5) < 0.001);
  });

  it('aborts with stop, and does not go on when that falls', async () => {
    await cycle(ENABLE);
    await until(READY | BUSY | MOVING, ...LONG_MOVE);
    await until(ONLINE | REFERENCED | ABORTED, ENABLE | EXECUTE | STOP);
    assert.equal((await cycle(...LONG_MOVE)).bits, READY | ABORTED);
    assert.equal((await flow.machine()).moving, false);
  });

  it('shows the number of an error until a reset', async () => {
    const mm = await shaftMm();
    await cycle(ENABLE);
    await until(READY | ERROR, ENABLE | EXECUTE, ABSOLUTE, 116_000);
    assert.equal((await cycle(ENABLE)).errorId, OUT_OF_RANGE);
    assert.equal((await reset()).bits, READY);
    assert.equal(await shaftMm(), mm);
  });

  it('stops when the PLC falls silent in mid-move, and stays so when it is back', async () => {
    await until(READY | BUSY | MOVING, ...LONG_MOVE);
    await flow.machineIs(({ moving }) => !moving);
    await flow.shows('error', /heartbeat/);
    const mm = await shaftMm();
    assert.equal((await until(READY | ERROR, ...LONG_MOVE)).errorId, WATCHDOG);
    assert.equal((await cycle(ENABLE | EXECUTE | RESET, ABSOLUTE, 115_000)).bits, READY);
    assert.equal((await cycle(...LONG_MOVE)).bits, READY);
    assert.equal(await shaftMm(), mm);
  });

  it('takes no edge from the empty registers after a deploy', async () => {
    await flow.deploy(red);
    await flow.output('tmcl-plc');
    // Only the watchdog can have set an error, on a slow machine.
    for (let cycles = 0; cycles < 3; cycles++) {
      const { bits } = await cycle(ENABLE | EXECUTE, REFERENCE);
      assert.equal(bits & (BUSY | DONE | MOVING), 0);
    }
    assert.equal(await shaftMm(), 0);
  });

  it('is given another scale, word order and reference in its form, in German', async () => {
    const editor = await openEditor(red, { language: 'de' });
    try {
      const { id } = flow.node('tmcl-plc');
      await editor.edit(id);
      await editor.dialog.getByText('je mm').waitFor();
      await editor.dialog.getByLabel('Zählschritte').fill('10');
      await editor.fill({ wordOrder: 'lowFirst', watchdog: '0', method: 'set' });
      await editor.save();
      red.clear();
      await editor.deploy();
      await red.logged(/Started/);
      red.clear();
      await flow.output('tmcl-plc');
      await reset();
      await until(READY | DONE, ENABLE | EXECUTE, REFERENCE);
      assert.deepEqual(await readRegisters(port, 10, 2), [0x10000 - 20, 0xffff]);
      await editor.node(id).getByText('fertig').waitFor();
      assert.deepEqual(editor.problems, []);
    } finally {
      await editor.close();
    }
  });
});
