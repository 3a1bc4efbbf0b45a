import assert from 'node:assert/strict';
import manifest from '../../package.json';
import { type Editor, openEditor } from './support/browser';
import { type NodeRed, startNodeRed } from './support/node-red';

/** bcrypt of `password`. */
const password = '$2b$04$/3AJ2U8sWLZYXNlJTEodtOE52Vmzc/G0aWQ74uLimSAZVtFt04Lnq';

describe("the help's links to the manual, behind a login and under httpAdminRoot", () => {
  let red: NodeRed;
  let editor: Editor;

  before(async () => {
    const users = [{ username: 'admin', password, permissions: '*' }];
    const adminAuth = { type: 'credentials', users };
    red = await startNodeRed({ settings: { adminAuth, httpAdminRoot: '/plant/admin' } });
    const login = { username: 'admin', password: 'password' };
    editor = await openEditor(red, { login, language: 'de' });
  });

  after(async () => {
    await editor?.close();
    await red?.stop();
  });

  it('are served for every node', async () => {
    for (const node of Object.keys(manifest['node-red'].nodes)) {
      const help = String(await editor.page.evaluate(`RED.nodes.getNodeHelp('tmcl-${node}')`));
      const [, href] = /<a href="([^"]+)">Dieser Node/.exec(help)!;
      const response = await red.request(href);
      assert.equal(response.headers.get('content-type'), 'text/html; charset=utf-8', node);
    }
  });

  it('open in a new tab at the section, which leads on to a page with its picture', async () => {
    const { page } = editor;
    await page.evaluate("RED.sidebar.help.show('tmcl-monitor')");
    const opened = page.waitForEvent('popup');
    await page.getByRole('link', { name: 'Dieser Node' }).click();
    const tab = await opened;
    await tab.waitForLoadState();
    assert.ok(tab.url().startsWith(`${red.url}resources/`), tab.url());
    const { y } = (await tab.locator(':target').boundingBox())!;
    assert.ok(y >= 0 && y < 1000, `the section is in view, not at ${y}`);
    assert.equal(new URL(page.url()).pathname, '/plant/admin/');

    await tab.getByRole('link', { name: 'TMCL manual' }).click();
    await tab.waitForFunction('document.querySelector("img")?.naturalWidth > 0');
    const background = () => tab.evaluate('getComputedStyle(document.body).backgroundColor');
    const light = await background();
    await tab.emulateMedia({ colorScheme: 'dark' });
    assert.notEqual(await background(), light);
  });
});
