import fs from 'node:fs';
import path from 'node:path';
import { type Browser, chromium, type Locator, type Page } from 'playwright-core';
import type { FlowNode, NodeRed } from './node-red';

/** Node-RED's global, in the functions that run inside the page. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
declare const RED: any;

export interface EditorOptions {
  /** Such as `de`; `en-US` by default. */
  language?: string;
  /** Node-RED 5 only, since 4 has no dark theme of its own. */
  theme?: 'light' | 'dark';
  /** For `adminAuth`. */
  login?: { username: string; password: string };
}

/** On a busy machine, merely loading the editor can take half a minute. */
const WAIT_MS = 90_000;

function findChromium(): string {
  const found = (process.env.PATH ?? '')
    .split(path.delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => path.join(folder, name)))
    .find((file) => fs.existsSync(file));
  if (!found) throw new Error('The browser tests need chromium on the PATH');
  return found;
}

/** Opens the editor of a running Node-RED in a Chromium of its own, once its flows are shown. */
export async function openEditor(red: NodeRed, options: EditorOptions = {}): Promise<Editor> {
  const { language: locale = 'en-US', theme = 'light', login } = options;
  const browser = await chromium.launch({ executablePath: findChromium() });
  try {
    const viewport = { width: 1400, height: 1000 };
    const editor = new Editor(browser, await browser.newPage({ locale, viewport }));
    editor.page.setDefaultTimeout(WAIT_MS);
    await editor.page.addInitScript(`localStorage.setItem('view-dark-theme', '${theme}')`);
    const token = login && (await red.login(login.username, login.password));
    await editor.page.goto(red.url + (token ? `?access_token=${token}` : ''));
    await editor.loaded();
    return editor;
  } catch (error) {
    await browser.close();
    throw error;
  }
}

export class Editor {
  /** Uncaught errors, console errors and warnings, and what Node-RED caught in a node's code. */
  readonly problems: string[] = [];
  /** The edit dialog in front. */
  readonly dialog: Locator;

  constructor(
    private readonly browser: Browser,
    readonly page: Page,
  ) {
    this.dialog = page.locator('.red-ui-tray').last();
    page.on('pageerror', (error) => this.problems.push(error.stack ?? error.message));
    page.on('console', (entry) => {
      const caught = /^(onedit|Validation error|Definition error)/.test(entry.text());
      if (caught || ['error', 'warning'].includes(entry.type())) this.problems.push(entry.text());
    });
  }

  async loaded(): Promise<void> {
    await this.page.locator('.red-ui-tab.active').first().waitFor();
    await this.page.locator('#red-ui-loading-progress').waitFor({ state: 'hidden' });
  }

  /** Shows the flows that were deployed from outside. */
  async reload(): Promise<void> {
    await this.page.reload();
    await this.loaded();
  }

  /** Drags a node from the palette to the workspace, and gives its id. */
  async drag(type: string, x = 300, y = 300): Promise<string> {
    const before = (await this.nodes()).map(({ id }) => id);
    await this.page.locator(`.red-ui-palette-node[data-palette-type="${type}"]`).hover();
    const chart = (await this.page.locator('#red-ui-workspace-chart').boundingBox())!;
    await this.page.mouse.down();
    await this.page.mouse.move(chart.x + x, chart.y + y, { steps: 10 });
    await this.page.mouse.up();
    return (await this.nodes()).find((node) => node.type === type && !before.includes(node.id))!.id;
  }

  /** A node as it is drawn, with its label and status. */
  node(id: string): Locator {
    return this.page.locator(`.red-ui-flow-node-group[id="${id}"]`);
  }

  /** The nodes as they would be deployed now. */
  nodes(): Promise<FlowNode[]> {
    return this.page.evaluate(() => JSON.parse(JSON.stringify(RED.nodes.createCompleteNodeSet())));
  }

  /** Why a node is marked as invalid; empty if it is not. */
  validationErrors(id: string): Promise<string[]> {
    return this.page.evaluate((id) => {
      const node = RED.nodes.node(id);
      RED.editor.validateNode(node);
      return node.validationErrors;
    }, id);
  }

  /** Opens the dialog of a node or config node. */
  async edit(id: string): Promise<void> {
    await this.changeDialog(() =>
      this.page.evaluate((id) => {
        const node = RED.nodes.node(id);
        if (node._def.category === 'config') RED.editor.editConfig('', node.type, id);
        else RED.editor.edit(node);
      }, id),
    );
  }

  /** Presses the plus beside a setting that names a config node. */
  async addConfig(setting: string): Promise<void> {
    await this.changeDialog(() => this.dialog.locator(`[id$="-btn-${setting}-add"]`).click());
  }

  /** The input, select or checkbox of a setting in the dialog. */
  field(setting: string): Locator {
    return this.dialog.locator(`#node-input-${setting}, #node-config-input-${setting}`);
  }

  /** Fills in the dialog as a user would. A typed input takes `[type, value]`. */
  async fill(settings: Record<string, string | boolean | [string, string]>): Promise<void> {
    for (const [setting, value] of Object.entries(settings)) {
      const field = this.field(setting);
      if (typeof value === 'boolean') await field.setChecked(value);
      else if (Array.isArray(value)) await this.fillTyped(field, ...value);
      else if (await field.locator('option').count()) await field.selectOption(value);
      else await field.fill(value);
    }
  }

  /** Presses Done, Add or Update. */
  async save(): Promise<void> {
    await this.changeDialog(() => this.dialog.locator('[id$="-dialog-ok"]').click());
  }

  async cancel(): Promise<void> {
    await this.changeDialog(() => this.dialog.locator('[id$="-dialog-cancel"]').click());
  }

  async deploy(): Promise<void> {
    const answered = this.page.waitForResponse(
      (response) => response.request().method() === 'POST' && response.url().endsWith('/flows'),
    );
    await Promise.all([answered, this.page.locator('#red-ui-header-button-deploy').click()]);
  }

  close(): Promise<void> {
    return this.browser.close();
  }

  private async fillTyped(field: Locator, type: string, value: string): Promise<void> {
    const widget = field.locator('xpath=following-sibling::div[1]');
    await widget.locator('.red-ui-typedInput-type-select').click();
    await this.page.locator(`.red-ui-typedInput-options:visible a[value="${type}"]`).click();
    await widget.locator('input.red-ui-typedInput-input').fill(value);
  }

  /** Waits until the dialog in front has gone, and the next one, if any, has slid into place. */
  private async changeDialog(action: () => Promise<unknown>): Promise<void> {
    const [before] = await this.dialog.elementHandles();
    await action();
    if (before) await before.waitForElementState('hidden');
    else await this.dialog.waitFor();
    await this.page.waitForFunction(() => {
      const tray = document.querySelector('.red-ui-tray');
      return !tray || getComputedStyle(tray).right === '0px';
    });
  }
}
