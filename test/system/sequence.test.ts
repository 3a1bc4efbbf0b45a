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

  it('"two axes" reaches each point, and shows its progress', async () => {
    const example = await new Example('two axes').deploy(red);
    const { id, points } = example.node('tmcl-sequence');
    example.press('run');
    for (const point of JSON.parse(points))
      assert.deepEqual((await red.output(id, 2)).payload, point);
    await red.output(id);
    assert.ok(red.statuses.some(({ status }) => /^[12] of 3$/.test(status.text ?? '')));
  });

  it('"two axes" stops both with one', async () => {
    const example = new Example('two axes');
    // A way that takes minutes, so that the stop falls into it on any machine.
    example.node('tmcl-sequence').points = '[[100, 100]]';
    example.node('tmcl-axis', 'X').velocity = 0.5;
    await example.deploy(red);
    example.press('run');
    await example.machineIs(({ moving }) => moving, 'Y');
    example.press('stop');
    await example.shows('interrupted', /^stopped$/);
    const { turns } = await example.machineIs(({ moving }) => !moving, 'Y');
    assert.ok(turns * 8 < 50, `Y is at ${turns * 8} mm`);
  });

  it('"recover from a stall" homes again after a jam, and does the rest of its list', async () => {
    const example = new Example('recover from a stall');
    // The flow itself jams the slide once, at its first position, so no delay can miss that moment.
    const { z, id: simulator } = example.node('tmcl-simulator');
    const once = { op1: '{"blocked":true}', op1type: 'json', op2type: 'nul', duration: '0' };
    example.nodes.push({
      id: 'jam',
      type: 'trigger',
      z,
      x: 0,
      y: 0,
      ...once,
      wires: [[simulator]],
    });
    example.node('change', 'tick it off').wires[0].push('jam');
    await example.deploy(red);

    example.press('press start');
    assert.match((await example.output('tmcl-stall')).tmcl.reason, /^(stall|deviation)$/);
    const { error } = await red.error(example.node('tmcl-sequence').id);
    assert.match(error.code, /^TMCL_(STALLED|DEVIATION)$/);
    await example.machineIs(({ outputs, moving, inputs }) => outputs[0] && !moving && !inputs[1]);

    example.press('clear the jam');
    example.press('press start');
    const left = [[100, 30, 10], [30, 10], [10], []];
    assert.deepEqual(await example.payloads(4, 'change', 'tick it off'), left);
    const { turns, moving, outputs } = await example.machine();
    // The switch is 8 mm left of where the carriage starts, and counts as -2 mm.
    assert.deepEqual([Math.round(turns * 8), moving, outputs[0]], [-8 + 2 + 10, false, false]);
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

  it('needs no function node in its examples', () => {
    for (const name of ['two axes', 'recover from a stall', 'xy scan', 'timelapse slider'])
      assert.ok(
        new Example(name).nodes.every(({ type }) => type !== 'function'),
        name,
      );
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
