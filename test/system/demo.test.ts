import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import path from 'node:path';
import demo from '../../scripts/demo.json';
import { type Editor, openEditor } from './support/browser';
import { tarball } from './support/install';
import { NodeRed } from './support/node-red';
import { axisRoutes } from './support/sidebar';

/** The left switch is 8 mm from where the simulated carriage starts, and the demo calls it -2. */
const ZERO_MM = -6;

const idOf = (name: string) => demo.find((node) => node.name === name)!.id;

describe('the demo of npm start', () => {
  let red: NodeRed;
  let editor: Editor;

  const shows = (name: string, text: string) => editor.node(idOf(name)).getByText(text).waitFor();
  const press = (name: string) =>
    editor.node(idOf(name)).locator('.red-ui-flow-node-button-button').click();
  const machine = (what: string, holds: (mm: number, moving: boolean) => boolean) =>
    axisRoutes(red, undefined, idOf('slide')).machine(what, ({ turns, moving }) =>
      holds(turns * 8 - ZERO_MM, moving),
    );

  before(async () => {
    // The tarball lies in a built copy of the checkout, which spares the build and the user's .demo.
    const cwd = path.dirname(await tarball());
    const env = { ...process.env, PORT: '0' };
    red = new NodeRed(
      spawn(process.execPath, ['--import', 'tsx', 'scripts/start.ts'], { cwd, env }),
      path.join(cwd, '.demo'),
    );
    [red.url] = await red.logged(/http:\/\/127\.0\.0\.1:\d+\/(?=\s)/);
    editor = await openEditor(red);
  });
  after(async () => {
    await editor?.close();
    await red?.stop();
  });

  it('homes and shuttles by itself, until it is sent to a position', async () => {
    await editor.page
      .locator('.tmcl-referenced')
      .getByText('referenced', { exact: true })
      .waitFor();
    await machine('it is far out', (mm) => mm > 60);
    await press('25 mm');
    await shows('arrived', '25');
    await machine('it stands at 25 mm', (mm, moving) => !moving && Math.abs(mm - 25) < 0.15);
  });

  it('fails a move with the shaft blocked, refuses the next, and recovers at the start', async () => {
    await press('block');
    await shows('hold the shaft', 'shaft blocked');
    await press('80 mm');
    await shows('what went wrong', 'TMCL_DEVIATION');
    await press('25 mm');
    await shows('what went wrong', 'TMCL_NOT_REFERENCED');

    await press('start');
    await machine('it has homed and is far out', (mm) => mm > 60);
    await editor.page.getByRole('button', { name: 'IN0', exact: true }).click();
    await editor.page.locator('.red-ui-flow-node-group').getByText('stopped').waitFor();
    await machine('it stands', (_, moving) => !moving);
    assert.deepEqual(editor.problems, []);
    assert.doesNotMatch(red.log.slice(red.log.indexOf('Starting flows')), /\[(warn|error)\]/);
  });
});
