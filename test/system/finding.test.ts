import assert from 'node:assert/strict';
import fs from 'node:fs';
import { systemClock } from '../../src/lib/async/clock';
import { SimulatedLine } from '../../src/lib/simulator/line/line';
import { serveLine } from '../../src/lib/simulator/line/server';
import { type Editor, openEditor } from './support/browser';
import { flow, type Message, type NodeRed, startNodeRed } from './support/node-red';
import { type OneSpeed, startOneSpeed } from './support/one-speed';
import { panel } from './support/sidebar';

const EMPTY = [{ id: 'tab', type: 'tab', label: 'Empty' }];
const MOVE = { id: 'move', type: 'tmcl-move', axis: 'axis' };
const MODULE_40 = '40: TMCM-1140 V1.46, 115200 baud';

describe('finding modules', () => {
  let line: SimulatedLine;
  let port: OneSpeed;
  let red: NodeRed;

  before(async () => {
    line = new SimulatedLine({ clock: systemClock, stage: 'linear' });
    line.add(40);
    port = await startOneSpeed({ baudRate: 115_200, line });
    red = await startNodeRed({ env: { MOTOR_PORT: port.path } });
  });
  after(async () => {
    await red?.stop();
    await port?.close();
    line?.close();
  });
  beforeEach(async () => {
    await red.deploy(EMPTY);
    red.clear();
    port.ratesUsed.clear();
    port.pty.received.length = 0;
  });

  const bus = (baudRate: number) => ({ id: 'bus', type: 'tmcl-bus', path: port.path, baudRate });
  const axis = (address: number) => ({ id: 'axis', type: 'tmcl-axis', bus: 'bus', address });
  const isHeld = () => port.pty.descriptors(red.process.pid) > 0;

  describe('in the editor', () => {
    let editor: Editor;
    before(async () => (editor = await openEditor(red)));
    after(() => editor?.close());
    afterEach(() => assert.deepEqual(editor.problems.splice(0), []));

    const press = (name: string) => editor.dialog.getByRole('button', { name }).click();
    const saved = async (type: string) => (await editor.nodes()).find((it) => it.type === type)!;

    it('leads from a port and nothing else to a homed, moving axis, with one deploy', async () => {
      await editor.reload();
      const move = await editor.drag('tmcl-move');
      await editor.edit(move);
      await editor.addConfig('axis');
      await editor.addConfig('bus');
      await editor.fill({ path: port.path });
      await press('Find modules');
      await editor.dialog.getByText(/^Trying address \d+ at \d+ baud/).waitFor();
      await press(MODULE_40);
      await editor.dialog.getByText(/^Tried address 1-32 at 9600 baud; /).waitFor();
      assert.doesNotMatch(await editor.dialog.innerText(), /was stopped|Click a module/);
      assert.equal(await editor.field('baudRate').inputValue(), '115200');
      assert.deepEqual(new Set(port.pty.frames.map(({ opcode }) => opcode)), new Set([136]));
      await editor.save();
      assert.equal(await editor.field('address').inputValue(), '40');
      await editor.fill({ unit: 'mm', travelPerRev: '8', maxVelocity: '100', acceleration: '10' });
      await editor.dialog.getByText(/^Steps of 0\.\d+ mm, at \d+ microsteps$/).waitFor();
      await editor.fill({ requireReference: true });
      const remarks = editor.dialog.locator('[data-state=invalid], [data-state=doubtful]');
      assert.equal(await remarks.count(), 0);
      await editor.save();
      await editor.fill({ position: ['num', '8'] });
      await editor.save();

      await editor.deploy();
      await red.status(move, /status\.connected/);
      await editor.page.evaluate("RED.sidebar.show('tmcl-sidebar')");
      const reference = await panel(editor, 'reference');
      await reference.getByRole('button', { name: 'Reference the axis' }).click();
      await reference.getByText('The axis is referenced.').waitFor();
      const shaft = () => line.find(40).state();
      const { turns: home, switches } = shaft();
      assert.equal(switches.left, true);
      red.inject(move);
      await red.until('one turn', () => Math.abs(shaft().turns - home - 1) < 1e-6);
      await editor
        .node(move)
        .getByText(/^(at )?8 mm$/)
        .waitFor();
      await editor.page.evaluate("RED.sidebar.show('info')");
    });

    it("sets the bus's baud rate from the axis form, in a way that can be undone", async () => {
      await red.deploy([...EMPTY, bus(9600), axis(40)]);
      await editor.reload();
      await editor.edit('axis');
      await press('Find modules');
      await editor.dialog.getByText('Click a module to take its settings.').waitFor();
      assert.ok(await editor.dialog.getByRole('button', { name: 'Stop searching' }).isVisible());
      await press(MODULE_40);
      await editor.dialog.getByText('The bus is now set to 115200 baud.').waitFor();
      await editor.cancel();
      assert.equal((await saved('tmcl-bus')).baudRate, '115200');
      await editor.page.evaluate(`RED.actions.invoke('core:undo')`);
      assert.equal((await saved('tmcl-bus')).baudRate, 9600);
    });

    it('says why a port that is in use is searched at one rate, and stops when asked', async () => {
      await red.deploy(flow(bus(9600), axis(1), MOVE));
      await editor.reload();
      await editor.edit('bus');
      await editor.fill({ baudRate: '115200' });
      await press('Find modules');
      await editor.dialog.getByText('so only 9600 baud can be tried').waitFor();
      await editor.dialog.getByText(/^Trying address \d+ at 9600 baud/).waitFor();
      await press('Stop searching');
      await editor.dialog.getByText('The search was stopped.').waitFor();
      await editor.cancel();
      assert.deepEqual([...port.ratesUsed], [9600]);
    });

    it('names a port that cannot be opened, as text', async () => {
      await red.deploy([...EMPTY, bus(9600)]);
      await editor.reload();
      await editor.edit('bus');
      await editor.fill({ path: `${port.path}<b>` });
      await press('Find modules');
      await editor.dialog.getByText(`Cannot open ${port.path}<b>: it does not exist.`).waitFor();
      await editor.cancel();
    });
  });

  describe('through the routes', () => {
    const post = async (route: string, body = {}) =>
      (await (await red.request(`tmcl/${route}`, { body })).json()) as Message;

    async function searchUntil(form: object, isFarEnough: (state: Message) => unknown) {
      let state = await post('searches', form);
      while (!isFarEnough(state)) {
        assert.equal(state.end ?? state.message, undefined);
        await new Promise((resolve) => setTimeout(resolve, 20));
        state = await post(`searches/${state.id}`);
      }
      return state;
    }
    const hasAsked = (state: Message) => state.progress?.at;
    const hasFound = (state: Message) => state.progress?.modules.length;

    it('takes the port from an environment variable, and frees it when cancelled', async () => {
      const { id } = await searchUntil({ path: '${MOTOR_PORT}', address: 40 }, hasFound);
      assert.deepEqual((await post(`searches/${id}/cancel`)).end, { name: 'cancelled' });
      await red.until('the port to be free', () => !isHeld());
      assert.match((await post('searches', { path: '${UNSET}' })).message, /UNSET.*not set/);
    });

    it('goes through a deployed bus that has the port under another name', async () => {
      await red.deploy(flow(bus(115_200), axis(40), MOVE));
      await red.status('move', /status\.connected/);
      const form = { path: fs.realpathSync(port.path), baudRate: 9600, address: 40 };
      const { line } = await searchUntil(form, hasFound);
      assert.equal((await red.ask('move', { payload: 100 })).payload, 100);
      assert.deepEqual([line.isShared, [...port.ratesUsed]], [true, [115_200]]);
    });

    it('makes no second connection to a converter that is in use under another name', async () => {
      const server = await serveLine(port.line, 0);
      try {
        const tcp = { transport: 'tcp', port: server.port };
        await red.deploy(flow({ ...bus(0), ...tcp, host: '127.0.0.1' }, axis(40), MOVE));
        await red.status('move', /status\.connected/);
        const { line } = await searchUntil({ ...tcp, host: 'localhost', address: 40 }, hasFound);
        assert.equal(line.isShared, true);
        await red.deploy(EMPTY);
      } finally {
        await server.close();
      }
    });

    it('gives way to a newer search, and to a deploy', async () => {
      const older = await searchUntil({ path: port.path }, hasAsked);
      const { id } = await searchUntil({ path: port.path }, hasAsked);
      assert.match((await post(`searches/${older.id}`)).message, /Another search/);
      await red.deploy(flow(bus(115_200), axis(40), MOVE));
      assert.equal((await red.ask('move', { payload: 0 })).payload, 0);
      assert.deepEqual((await post(`searches/${id}`)).end, { name: 'cancelled' });
    });

    it('ends a search that nobody looks at any more', async () => {
      const { id } = await searchUntil({ path: port.path }, hasAsked);
      let [frames, sinceMs] = [0, Date.now()];
      await red.until('silence', () => {
        const { length } = port.pty.frames;
        if (length > frames) [frames, sinceMs] = [length, Date.now()];
        return Date.now() - sinceMs > 1000 && !isHeld();
      });
      assert.deepEqual((await post(`searches/${id}`)).end, { name: 'cancelled' });
    });

    it('still scans addresses 1 to 32 of a deployed bus in one request', async () => {
      const simulator = { id: 'bus', type: 'tmcl-bus', transport: 'simulator', timeout: 30 };
      await red.deploy([...EMPTY, simulator, axis(32)]);
      assert.deepEqual(await post('buses/bus/scan'), {
        modules: [{ address: 32, replyId: 2, model: 'TMCM-1140', firmware: 'V1.46' }],
        ignoresAddress: false,
        warnings: [],
      });
    });
  });
});
