import assert from 'node:assert/strict';
import { type Editor, openEditor } from './support/browser';
import { flow, type NodeRed, startNodeRed } from './support/node-red';
import { AXIS, axisRoutes, BUS, panel, SHOW_SIDEBAR } from './support/sidebar';

describe('values as people type them', () => {
  let red: NodeRed;
  let editor: Editor;

  before(async () => {
    red = await startNodeRed({ settings: SHOW_SIDEBAR });
    await red.deploy(flow(BUS, AXIS, { id: 'move', type: 'tmcl-move', axis: 'axis' }));
    editor = await openEditor(red, { language: 'de' });
  });
  after(async () => {
    await editor?.close();
    await red?.stop();
  });

  it('move the axis from the sidebar, unless they are unclear', async () => {
    const move = await panel(editor, 'move');
    const enter = async (value: string) => {
      await move.getByLabel('Position').fill(value);
      await editor.page.keyboard.press('Enter');
    };
    await enter('1,200');
    await move.getByText('1.2 oder 1200').waitFor();
    await enter('2,5 mm');
    await axisRoutes(red).machine('it has arrived', ({ position }) => position === 16_000);
  });

  it('are marked in a form only if the node would refuse them', async () => {
    await editor.edit('move');
    await editor.fill({ position: ['num', '12,5 cm'], velocity: ['num', '2,5 mm/s'] });
    await editor.dialog.getByText('Bitte in mm eingeben, nicht in cm.').waitFor();
    await editor.fill({ position: ['num', '12,5 mm'] });
    assert.equal(await editor.dialog.locator('.input-error').count(), 0);
    await editor.save();
    assert.deepEqual(await editor.validationErrors('move'), []);
    assert.deepEqual(editor.problems, []);
  });
});
