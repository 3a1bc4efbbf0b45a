import assert from 'node:assert/strict';
import { type Editor, openEditor } from './support/browser';
import { Example, EXAMPLES } from './support/examples';
import { tarball } from './support/install';
import { MODBUS } from './support/modbus';
import { example, type FlowNode, type NodeRed, startNodeRed } from './support/node-red';
import { Route } from './support/route';
import { eventually } from './support/eventually';

const DASHBOARD = '@flowfuse/node-red-dashboard@1.31.0';
/** What the editor leaves for the flow on a screen of 1440 by 900. */
const WORKSPACE = { width: 935, height: 700 };

/** Node-RED's global, in the functions that run inside the page. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
declare const RED: any;

type Box = { label: string; left: number; right: number; top: number; bottom: number };

const overlap = (a: Box, b: Box) =>
  a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

describe('the examples in a browser', () => {
  let red: NodeRed;
  let editor: Editor;

  before(async function () {
    this.timeout(300_000);
    red = await startNodeRed({ install: [await tarball(), DASHBOARD, MODBUS, '--omit=optional'] });
    editor = await openEditor(red);
  });
  after(() => Promise.all([editor?.close(), red?.stop()]));

  async function importFromMenu(name: string): Promise<void> {
    const { page } = editor;
    await page.evaluate(() => RED.actions.invoke('core:show-examples-import-dialog'));
    const menu = page.locator('#red-ui-clipboard-dialog-import-tab-examples');
    await menu.getByText('node-red-contrib-tmcl', { exact: true }).click();
    const importButton = page.locator('#red-ui-clipboard-dialog-ok');
    // The list may still be unfolding, and then a click can miss.
    await eventually(`${name} is chosen`, async () => {
      await menu.getByText(name, { exact: true }).click();
      return importButton.isEnabled();
    });
    await importButton.click();
    const [tab, ...nodes] = example(name);
    await page.waitForFunction((id) => RED.nodes.workspace(id), tab.id);
    await page.evaluate((id) => RED.workspaces.show(id), tab.id);
    await editor.node(nodes.at(-1)!.id).waitFor();
  }

  function boxesOn(tab: FlowNode): Promise<Box[]> {
    return editor.page.evaluate(
      (z) =>
        RED.nodes.filterNodes({ z }).map(({ name, type, x, y, w, h, _def }: FlowNode) => ({
          label: name || type,
          left: x - w / 2 - (_def.button && _def.align !== 'right' ? 25 : 0),
          right: x + w / 2 + (_def.button && _def.align === 'right' ? 25 : 0),
          top: y - h / 2,
          bottom: y + h / 2,
        })),
      tab.id,
    );
  }

  for (const name of EXAMPLES) {
    it(`imports "${name}" from the menu: valid, without overlaps, on one screen`, async () => {
      await importFromMenu(name);
      const [tab, ...nodes] = example(name);
      for (const { id, type } of nodes.filter(({ type }) => type !== 'junction')) {
        assert.deepEqual((await editor.validationErrors(id)) ?? [], [], `${type} ${id}`);
      }
      const boxes = await boxesOn(tab);
      assert.ok(boxes.length > 0);
      for (const [index, box] of boxes.entries()) {
        assert.ok(box.right <= WORKSPACE.width && box.bottom <= WORKSPACE.height, box.label);
        const covered = boxes.slice(index + 1).filter((other) => overlap(box, other));
        assert.deepEqual(covered, [], `under ${box.label}`);
      }
      assert.deepEqual(editor.problems, []);
    });
  }

  describe('the dashboard panel', () => {
    let flow: Example;
    let route: Route;
    const shows = (text: string | RegExp) => editor.page.getByText(text, { exact: true }).waitFor();
    const click = (name: string) => editor.page.getByRole('button', { name, exact: true }).click();

    /** On a busy machine the page can lag so far that the flow asks for another press. */
    async function press(name: string): Promise<void> {
      const gate = flow.node('function').id;
      const count = (list: { id: string }[]) => list.filter(({ id }) => id === gate).length;
      const passed = count(red.outputs);
      while (count(red.outputs) === passed) {
        const refused = count(red.errors);
        await click(name);
        await red.until(name, () => count(red.outputs) + count(red.errors) > passed + refused);
      }
    }

    before(async () => {
      await editor.page.goto('about:blank');
      flow = await new Example('dashboard panel').deploy(red);
      route = await Route.to({ host: '127.0.0.1', port: Number(new URL(red.url).port) });
      await editor.page.goto(`http://127.0.0.1:${route.port}/dashboard/slide`);
      await shows('0.00 mm');
    });
    after(() => route?.close());

    it('homes, steps, drives and stops', async () => {
      await press('+5 mm');
      await shows('Press Home first.');
      await shows('Not homed');
      assert.equal((await flow.machine()).position, 0);

      await press('Home');
      await flow.output('tmcl-move', 'to 0');
      await shows('Homed');
      await press('+5 mm');
      await shows('5.00 mm');
      assert.equal((await flow.machine()).position, 5 * 6400);

      const slider = editor.page.locator('.v-slider-track');
      const { width, height } = (await slider.boundingBox())!;
      await slider.click({ position: { x: width - 1, y: height / 2 } });
      const { payload: target } = await flow.output('ui-slider');
      assert.ok(target > 110);
      await press('Go');
      await flow.machineIs(({ moving }) => moving);
      await press('Stop');
      const { payload: stoppedAt } = await flow.output('tmcl-stop');
      assert.equal((await red.output(flow.node('tmcl-move', 'move to').id, 1)).payload, target);
      await shows(`${stoppedAt.toFixed(2)} mm`);
      await shows('Standing');
      assert.doesNotMatch(red.log, /\[(warn|error)\]/);
    });

    it('pauses and resumes, and refuses to move while it is disabled', async () => {
      const override = (value: number) =>
        red.inject(flow.node('tmcl-control').id, { payload: { action: 'override', value } });
      // So that a slow page cannot miss the move.
      override(5);
      await press('Go');
      await flow.machineIs(({ moving }) => moving);
      await press('Pause');
      await shows('Paused');
      assert.equal((await flow.machine()).moving, false);
      await press('Resume');
      await flow.machineIs(({ moving }) => moving);
      await press('Disable');
      await shows('Disabled');
      const { position } = await flow.machine();
      await press('−5 mm');
      await shows(/^The slide is disabled or paused/);
      await press('Enable');
      await shows('Standing');
      assert.equal((await flow.machine()).position, position);
      override(100);
    });

    it('jogs while a button is held, and stops when it is let go or the page falls silent', async () => {
      const { mouse } = editor.page;
      async function hold(name: string, sign: number): Promise<void> {
        const { position } = await flow.machine();
        await editor.page.getByRole('button', { name }).hover();
        await mouse.down();
        // 8 mm take longer than one keep-alive lasts.
        await flow.machineIs((now) => (now.position - position) * sign > 8 * 6400);
      }
      await red.ask(flow.node('tmcl-move', 'move to').id, { payload: 50 });
      await hold('Hold to jog +', 1);
      await mouse.up();
      await red.until('the release', () =>
        red.outputs.some(({ msg }) => msg.topic === 'jog' && msg.payload === 0),
      );
      await flow.machineIs(({ moving }) => !moving);

      await hold('Hold to jog −', -1);
      route.set('down');
      const { position } = await flow.machineIs(({ moving }) => !moving);
      assert.ok(position > 0, 'It has stopped before its limit');
      await shows('Connection Lost');
      await mouse.up();
      red.clear();
      route.set('up');
      await eventually('the page is back', async () => {
        await click('Stop');
        return red.outputs.some(({ id }) => id === flow.node('tmcl-stop').id);
      });
      assert.equal((await flow.machine()).position, position);
    });

    it('drops a press that the browser kept during an outage, but not a stop', async () => {
      const { position } = await flow.machine();
      route.set('down');
      const late = Date.now() + 2000;
      await shows('Connection Lost');
      red.clear();
      await click('−5 mm');
      await click('Stop');
      await red.until('the press to be late', () => Date.now() > late);
      route.set('up');
      assert.match((await red.error(flow.node('function').id)).error.message, /came late/);
      await flow.output('tmcl-stop');
      assert.equal((await flow.machine()).position, position);
    });
  });
});
