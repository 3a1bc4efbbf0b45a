import assert from 'node:assert/strict';
import { openEditor } from './support/browser';
import { Example } from './support/examples';
import { flow, type NodeRed, startNodeRed } from './support/node-red';

describe('a sequence in Node-RED', () => {
  let red: NodeRed;

  before(async () => (red = await startNodeRed()));
  after(() => red?.stop());
  afterEach(() => {
    assert.deepEqual(red.errors, []);
    assert.doesNotMatch(red.log, /\[(warn|error)\]/);
  });

  it('"two axes" reaches each point, shows its progress, and stops both with one', async () => {
    const example = await new Example('two axes').deploy(red);
    const { id, points } = example.node('tmcl-sequence');
    example.press('run');
    for (const point of JSON.parse(points))
      assert.deepEqual((await red.output(id, 2)).payload, point);
    await red.output(id);
    assert.ok(red.statuses.some(({ status }) => status.text === '2 of 3'));

    example.press('run');
    await example.machineIs(({ moving }) => moving, 'Y');
    example.press('stop');
    await example.shows('interrupted', /^stopped$/);
    const { turns } = await example.machineIs(({ moving }) => !moving, 'Y');
    assert.ok(turns * 8 < 29, `Y is at ${turns * 8} mm`);
  });

  it('"xy scan" joins a reading of each point into one list', async () => {
    const example = await new Example('xy scan').deploy(red);
    example.press('bright');
    example.press('scan');
    const rows = [0, 2, 4].map((Y) =>
      (Y === 2 ? [6, 4, 2, 0] : [0, 2, 4, 6]).map((X) => ({ X, Y, AIN0: 3500 })),
    );
    assert.deepEqual((await example.output('join')).payload, rows.flat());
    await example.shows('readings', /^12$/);
  });

  it('"timelapse slider" releases the shutter at rest, and a stop ends it', async () => {
    const example = await new Example('timelapse slider').deploy(red);
    example.press('shoot');
    await example.shows('picture at', /^0$/);
    const { moving, turns } = await example.machineIs(({ outputs }) => outputs[0]);
    assert.ok(!moving && turns > 0);
    example.press('stop');
    await example.shows('interrupted', /^stopped$/);
    assert.equal((await example.machine()).outputs[0], false);
  });

  it('is given its axes and a table of points in the editor, and runs them', async () => {
    const axis = { type: 'tmcl-axis', bus: 'bus', unit: 'mm', travelPerRev: 8 };
    await red.deploy(
      flow(
        { id: 'bus', type: 'tmcl-bus', transport: 'simulator' },
        { ...axis, id: 'x', name: 'X' },
        { ...axis, id: 'y', name: 'Y', address: 3, maxPosition: 5 },
      ),
    );
    const editor = await openEditor(red);
    try {
      const { dialog, page } = editor;
      const id = await editor.drag('tmcl-sequence');
      await editor.edit(id);
      const axes = dialog.locator('[data-setting=axes]');
      await axes.locator('select').selectOption('x');
      await axes.locator('.red-ui-editableList-addButton').click();
      await axes.locator('select').last().selectOption('y');
      await dialog.getByRole('button', { name: 'Enter a table' }).click();
      await editor.addConfig('listedAxis2');
      await editor.cancel();
      await axes.locator('[id$="-edit"]').last().click();
      await page.locator('#node-config-input-name').fill('<b>Y');
      await editor.save();
      await dialog.getByLabel('Point 1, X').pressSequentially('1,5');
      await dialog.getByRole('button', { name: 'Add a point' }).click();
      await dialog.getByLabel('Point 2, <b>Y').fill('6');
      await dialog.getByText('Point 2: This is beyond the limits of <b>Y.').waitFor();
      await dialog.getByLabel('Point 2, <b>Y').fill('2');
      await dialog.getByRole('button', { name: 'Move the point up' }).last().click();
      await editor.save();
      const saved = (await editor.nodes()).find((node) => node.id === id);
      assert.deepEqual([saved.axes, saved.points], [['x', 'y'], '[{"<b>Y":2},{"X":"1,5"}]']);

      // Or the editor would offer to delete the axes as unused, and leave them out of an export.
      assert.equal(await page.evaluate(`RED.nodes.node('y').users[0].id`), id);
      const exported = `RED.nodes.createExportableNodeSet([RED.nodes.node('${id}')]).map((it) => it.id)`;
      assert.deepEqual((await page.evaluate<string[]>(exported)).slice(0, 4), [
        id,
        'x',
        'y',
        'bus',
      ]);

      await editor.deploy();
      await red.status(id, /status\.connected/);
      red.inject(id);
      await editor.node(id).getByText('done').waitFor();
      assert.deepEqual(editor.problems, []);
    } finally {
      await editor.close();
    }
  });
});
