/** Follows docs/guide.md by the words that it uses, so it fails when the editor no longer has them. */
import type { Locator } from 'playwright-core';
import { systemClock } from '../../src/lib/async/clock';
import { SimulatedLine } from '../../src/lib/simulator/line/line';
import type { Editor } from '../../test/system/support/browser';
import { Pty } from '../../test/system/support/pty';
import { panel } from '../../test/system/support/sidebar';
import { savePicture } from './save';

/** Shown in place of the pseudo-terminal's random name. */
const USUAL_PORT = '/dev/ttyACM0';

export async function followGuide(editor: Editor): Promise<void> {
  const line = new SimulatedLine({ clock: systemClock, stage: 'linear' });
  line.add(1);
  const port = await Pty.start({ line });
  try {
    await editor.page.setViewportSize({ width: 1100, height: 1000 });
    await editor.page.route('**/tmcl/axes/*/live*', async (route) => {
      const response = await route.fetch();
      const body = (await response.text()).replaceAll(port.path, USUAL_PORT);
      await route.fulfill({ response, body });
    });
    const reference = await editor.drag('tmcl-reference', 300, 80);
    await findModule(editor, reference, port.path);
    await describeAxis(editor);
    await sayHowToHome(editor, reference);
    await checkWiring(editor);
    await homeAndMove(editor, reference);
  } finally {
    await editor.page.unrouteAll({ behavior: 'ignoreErrors' });
    await port.close();
    line.close();
  }
}

const field = ({ dialog }: Editor, label: string): Locator =>
  dialog.getByLabel(label, { exact: true });

async function enter(editor: Editor, values: Record<string, string>): Promise<void> {
  for (const [label, value] of Object.entries(values)) await field(editor, label).fill(value);
}

async function findModule(editor: Editor, reference: string, path: string): Promise<void> {
  const { dialog } = editor;
  await editor.edit(reference);
  await editor.addConfig('axis');
  await editor.addConfig('bus');
  await enter(editor, { Name: 'USB', 'Serial port': path });
  await dialog.getByRole('button', { name: 'Find modules' }).click();
  await dialog.getByRole('button', { name: '1: TMCM-1140' }).click();
  await dialog.getByText(/^Tried /).waitFor();
  // Typing would clear the list of modules.
  const show = (name: string): Promise<unknown> =>
    field(editor, 'Serial port').evaluate(
      (input, value) => void Object.assign(input, { value }),
      name,
    );
  await show(USUAL_PORT);
  await savePicture('guide-find', dialog, dialog.getByText('More settings'));
  await show(path);
  await editor.save();
}

async function describeAxis(editor: Editor): Promise<void> {
  await field(editor, 'Unit').selectOption({ label: 'Millimetres' });
  await enter(editor, {
    Name: 'slide',
    'Travel per turn': '8',
    'Top velocity': '40',
    Velocity: '20',
    Acceleration: '200',
    'Run current': '1',
    'Standby current': '0.3',
  });
  await editor.dialog.getByText(/^Acceleration .* mm\/s²$/).waitFor();
  await savePicture('guide-axis', editor.dialog, field(editor, 'Standby current'));
  await editor.save();
}

async function sayHowToHome(editor: Editor, reference: string): Promise<void> {
  await field(editor, 'Search mode').selectOption('1');
  await enter(editor, { 'Search velocity': '10', 'At the switch': '2' });
  await editor.fill({ offset: ['num', '-2'] });
  await savePicture('guide-reference', editor.dialog, editor.dialog.getByText('More settings'));
  await editor.save();
  await editor.deploy();
  await editor.node(reference).getByText('connected', { exact: true }).waitFor();
}

async function checkWiring(editor: Editor): Promise<void> {
  const { page } = editor;
  await page.locator('#red-ui-header-button-sidemenu').click();
  await page.locator('#menu-item-view-menu').hover();
  await page.getByRole('link', { name: 'TMCL motion' }).click();
  const [sidebar, move] = [page.locator('#red-ui-sidebar'), await panel(editor, 'move')];
  const state = await panel(editor, 'state');
  await state.getByText('Supply').waitFor();
  for (const position of ['1', '2', '3']) {
    await move.getByRole('button', { name: 'Step +' }).click();
    await sidebar.getByText(`${position}.000`, { exact: true }).waitFor();
  }
  await sidebar.getByText('standstill', { exact: true }).waitFor();
  await savePicture('guide-sidebar', sidebar, state);
}

async function homeAndMove(editor: Editor, reference: string): Promise<void> {
  const { page, dialog } = editor;
  await editor.edit(reference);
  await dialog.locator('[id$="-btn-axis-edit"]').click();
  await enter(editor, { 'Lowest position': '0', 'Highest position': '100' });
  await field(editor, 'Refuse moves until referenced').check();
  await editor.save();
  await editor.save();

  const [inject, move] = [
    await editor.drag('inject', 140, 80),
    await editor.drag('tmcl-move', 470, 80),
  ];
  await wire(editor, inject, reference);
  await wire(editor, reference, move);
  await editor.edit(move);
  await field(editor, 'Axis').selectOption({ label: 'slide' });
  await editor.fill({ position: ['num', '25'] });
  await editor.save();
  await editor.deploy();
  await editor.node(move).getByText('connected', { exact: true }).waitFor();
  await editor.node(inject).locator('.red-ui-flow-node-button-button').click();
  await editor.node(move).getByText('25 mm', { exact: true }).waitFor();
  await page.locator('.tmcl-sidebar').getByText('referenced', { exact: true }).waitFor();
  await page.locator('.tmcl-sidebar').getByText('standstill', { exact: true }).waitFor();
  await page.locator('#red-ui-workspace-chart').click({ position: { x: 300, y: 400 } });

  await page.locator('.red-ui-palette-header', { hasText: 'TMCL' }).scrollIntoViewIfNeeded();

  const controls = await panel(editor, 'move');
  await savePicture(
    'guide-homed',
    page.locator('#red-ui-main-container'),
    controls.getByRole('button', { name: 'Step +' }),
  );
  await controls.getByLabel('Position').fill('120');
  await controls.getByRole('button', { name: 'Go' }).click();
  await controls.getByText(/120 mm/).waitFor();
}

async function wire(editor: Editor, from: string, to: string): Promise<void> {
  await editor.node(from).locator('.red-ui-flow-port-output').first().hover();
  await editor.page.mouse.down();
  await editor.node(to).locator('.red-ui-flow-port-input').hover();
  await editor.page.mouse.up();
}
