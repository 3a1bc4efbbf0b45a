import assert from 'node:assert/strict';
import { type Editor, openEditor } from './support/browser';
import { example, flow, type FlowNode, type NodeRed, startNodeRed } from './support/node-red';
import { axisRoutes, panel } from './support/sidebar';

const BUS = { id: 'bus', type: 'tmcl-bus', transport: 'simulator' };
const AXIS = { id: 'axis', type: 'tmcl-axis', bus: 'bus', unit: 'mm', travelPerRev: 8 };
/** bcrypt of `password`. */
const PASSWORD_HASH = '$2b$04$/3AJ2U8sWLZYXNlJTEodtOE52Vmzc/G0aWQ74uLimSAZVtFt04Lnq';
const MARKUP = '<img src=x onerror="console.error(1)">';

/** For each node: settings that are not its defaults, in all the forms that a flow may hold. */
const SETTINGS: Record<string, object> = {
  bus: { name: MARKUP, transport: 'simulator', stage: 'linear', firmware: '1.19', retries: 0 },
  axis: {
    ...{ name: MARKUP, bus: 'bus', address: '3', unit: 'deg', microsteps: 16, heartbeat: 0 },
    ...{ stopOnClose: false, settings: [{ parameter: 174, value: -3 }] },
    ...{ period: 360, backlash: '-0,5', positions: [{ name: MARKUP, position: 90 }] },
    ...{ encoder: 'off', tolerance: 1, corrections: 2, minSupply: 0, referenceVariable: 200 },
  },
  move: {
    ...{ mode: 'relative', position: '-2.5', positionType: 'num', wait: '${WAIT}', timeout: 5 },
    ...{ way: 'negative', until: 'homeSwitch', untilLevel: false },
  },
  rotate: { velocity: 'payload * 2', velocityType: 'jsonata', wait: true, keepAlive: 500 },
  stop: { scope: '${SCOPE}', wait: false, stopProgram: true, deceleration: '90 deg/s²' },
  control: { action: 'override', value: '12,5 %', valueType: 'num' },
  reference: { searchMode: '133', offset: 'zero', offsetType: 'flow', timeout: '9' },
  sequence: {
    axes: ['axis'],
    points: '[90, "45"]',
    pointsType: 'json',
    pulsePort: 'OUT1',
    repeat: 0,
  },
  parameter: { action: 'set', scope: 'global', bank: 3, parameter: 'timer0Period' },
  io: { action: 'write', port: 'OUT1', value: 'false', valueType: 'bool' },
  command: { command: '{"opcode":6}', commandType: 'json', allowHazardous: true },
  program: { source: '#include "a.inc"\r\nROR 0, speed\r\n', autostart: 'on', includeFolder: 'x' },
  simulator: { name: MARKUP },
  'position-reached': {},
  stall: { stall: false },
  'input-change': { port: 'AIN0', deadband: 0, initial: true },
  monitor: { values: ['load', '140', 'variable7'], interval: '${INTERVAL}' },
};

function node(name: string, settings: object = {}): FlowNode {
  return { id: name, type: `tmcl-${name}`, axis: 'axis', ...settings };
}

async function checkPalette({ page }: Editor): Promise<void> {
  const entries = await page.locator('.red-ui-palette-node[data-palette-type^="tmcl-"]').all();
  assert.ok(entries.length > 0);
  for (const entry of entries) {
    const label = await entry.getAttribute('data-palette-label');
    assert.deepEqual((await entry.innerText()).match(/\S+/g), label!.match(/\S+/g));
  }
  const words = { home: 'reference', stepper: 'move', motor: 'stop', jog: 'rotate' };
  const search = page.locator('#red-ui-palette-search input');
  for (const [word, type] of Object.entries(words)) {
    await search.fill('');
    await search.pressSequentially(word);
    await page.locator('[data-palette-type="inject"]').waitFor({ state: 'hidden' });
    await page.locator(`[data-palette-type="tmcl-${type}"]`).waitFor();
  }
}

describe('the editor', () => {
  let red: NodeRed;
  let editor: Editor;

  before(async () => {
    const env = { WAIT: 'true', SCOPE: 'axis', INTERVAL: '500' };
    red = await startNodeRed({ env, settings: { httpAdminRoot: '/admin' } });
    editor = await openEditor(red);
  });
  after(async () => {
    await editor?.close();
    await red?.stop();
  });
  afterEach(() => assert.deepEqual(editor.problems.splice(0), []));

  async function show(nodes: FlowNode[]) {
    await red.deploy(nodes);
    red.clear();
    await editor.reload();
  }
  const saved = async (id: string) => (await editor.nodes()).find((it) => it.id === id)!;
  const row = (setting: string) => editor.dialog.locator(`[data-setting="${setting}"]`);

  it('lets a user drag in a move node, fill in its forms, deploy it and see it arrive', async () => {
    await show([{ id: 'tab', type: 'tab', label: 'Empty' }]);
    const move = await editor.drag('tmcl-move');
    await editor.edit(move);
    await editor.addConfig('axis');
    await editor.addConfig('bus');
    await editor.fill({ transport: 'simulator' });
    await editor.save();
    await editor.fill({ unit: 'mm', travelPerRev: '8', maxVelocity: '50', acceleration: '500' });
    await editor.save();
    await editor.fill({ position: ['num', '25'], velocity: ['num', '50'] });
    await row('velocity').getByText('mm/s', { exact: true }).waitFor();
    await editor.save();
    await editor.node(move).getByText('move to 25 mm').waitFor();

    await editor.deploy();
    await red.status(move, /status\.connected/);
    red.inject(move);
    await editor
      .node(move)
      .getByText(/^(at )?25 mm$/)
      .waitFor();
  });

  it('loads the code that all forms share once', async () => {
    const loads = await editor.page.evaluate(() =>
      performance.getEntriesByType('resource').filter(({ name }) => name.endsWith('/forms.js')),
    );
    assert.equal(loads.length, 1);
  });

  it('opens every form within the default width, and saves its settings as they were', async () => {
    await show(flow(...Object.entries(SETTINGS).map(([name, settings]) => node(name, settings))));
    for (const [name, settings] of Object.entries(SETTINGS)) {
      await editor.edit(name);
      assert.ok((await editor.dialog.boundingBox())!.width <= 502, name);
      assert.equal(await editor.dialog.locator('[data-state=invalid]').count(), 0, name);
      await editor.save();
      const after = await saved(name);
      assert.deepEqual(after, { ...after, ...settings });
      assert.deepEqual(await editor.validationErrors(name), []);
    }
  });

  it('opens a setting that is missing or blank with its default, and reads "false" as off', async () => {
    await show(flow(BUS, AXIS, node('move', { wait: '' }), node('stop', { wait: 'false' })));
    await editor.edit('move');
    await editor.save();
    const { position, positionType, mode, wait, velocity = '' } = await saved('move');
    assert.deepEqual(
      { position, positionType, mode, wait, velocity },
      { position: 'payload', positionType: 'msg', mode: 'absolute', wait: true, velocity: '' },
    );
    await editor.edit('stop');
    assert.equal(await editor.field('wait').isChecked(), false);
    await editor.cancel();
  });

  it('leaves the microsteps of a saved axis alone, and says which would fit', async () => {
    await show(flow(BUS, AXIS, node('move')));
    await editor.edit('axis');
    await editor.fill({ maxVelocity: '100 mm/s' });
    await row('maxVelocity').getByText('at 256 microsteps. It fits with 128').waitFor();
    await editor.dialog.getByText('Named positions, rotary').click();
    await row('positions').locator('.red-ui-editableList-addButton').click();
    await row('positions').getByLabel('name').fill('park');
    await row('positions').getByLabel('position', { exact: true }).fill('25 mm');
    await editor.save();
    const { microsteps = '', positions } = await saved('axis');
    assert.deepEqual([microsteps, positions], ['', [{ name: 'park', position: '25 mm' }]]);
  });

  it('shows only the fields that apply, and says what is wrong with one', async () => {
    await show(flow(BUS, AXIS));
    await editor.edit('bus');
    assert.equal(await editor.field('host').isVisible(), false);
    await editor.fill({ transport: 'tcp', host: 'localhost', port: '70000' });
    assert.equal(await editor.field('stage').isVisible(), false);
    await row('port').getByText('Must be from 1 to 65535.').waitFor();
    await editor.save();
    assert.deepEqual(await editor.validationErrors('bus'), ['TCP port: Must be from 1 to 65535.']);
  });

  it('lists the serial ports, and takes one that is picked', async () => {
    await show(flow(BUS, AXIS));
    const json = [{ path: 'COM7', device: 'COM7', manufacturer: MARKUP, trinamic: true }];
    await editor.page.route('**/admin/tmcl/ports', (route) => route.fulfill({ json }));
    await editor.edit('bus');
    await editor.fill({ transport: 'serial' });
    await row('path').getByRole('button').click();
    await row('path').getByRole('option').first().getByText(MARKUP).click();
    assert.equal(await editor.field('path').inputValue(), 'COM7');
    await editor.cancel();
  });

  it('finds the modules on a bus, and edits start-up settings by keyboard', async () => {
    const settings = [{ parameter: 'softStop', value: 1 }];
    const atHostAddress = { ...AXIS, id: 'other', address: 2 };
    await show(flow(BUS, { ...AXIS, address: 5, settings }, atHostAddress, node('move')));
    await editor.edit('axis');
    await editor.fill({ address: '9' });
    await editor.dialog.getByRole('button', { name: 'Find modules' }).click();
    await editor.dialog.getByText('Module 2 has the address that replies go to').waitFor();
    await editor.dialog.getByRole('button', { name: /^5: TMCM-1140/ }).click();
    assert.equal(await editor.field('address').inputValue(), '5');

    await editor.dialog.getByText('More settings').click();
    await row('settings').locator('.red-ui-editableList-addButton').click();
    await row('settings').getByRole('combobox').nth(1).fill('less sensitive');
    await row('settings').getByRole('option').first().waitFor();
    for (const key of ['ArrowDown', 'Enter', 'Tab', '7']) await editor.page.keyboard.press(key);
    await row('settings').locator('.red-ui-editableList-item-remove').first().click();
    await editor.save();
    assert.deepEqual((await saved('axis')).settings, [
      { parameter: 'stallGuardThreshold', value: '7' },
    ]);
  });

  it('offers the demo flow for import, valid and ready to run', async () => {
    const examples = await (
      await red.request('library/examples/flows/node-red-contrib-tmcl')
    ).json();
    assert.match(JSON.stringify(examples), /first move/);
    const nodes = example('first move');
    await show(nodes);
    for (const { id } of nodes.filter(({ type }) => type.startsWith('tmcl-'))) {
      assert.deepEqual(await editor.validationErrors(id), []);
    }
    red.inject(nodes.find(({ name }) => name === 'to 25 mm')!.id);
    assert.equal(
      (await red.output(nodes.find(({ type }) => type === 'tmcl-move')!.id)).payload,
      25,
    );
  });

  it('works behind a login, where its requests need the token', async () => {
    const login = { username: 'admin', password: 'password' };
    const users = [
      { ...login, password: PASSWORD_HASH, permissions: '*' },
      { username: 'guest', password: PASSWORD_HASH, permissions: 'read' },
    ];
    const guarded = await startNodeRed({ settings: { adminAuth: { type: 'credentials', users } } });
    try {
      await guarded.deploy(flow(BUS, AXIS, node('move')));
      assert.equal((await guarded.request('tmcl/buses/bus/scan', { body: {} })).status, 401);
      const token = await guarded.login('guest', 'password');
      for (const route of ['tmcl/searches', 'tmcl/searches/any', 'tmcl/searches/any/cancel']) {
        assert.equal((await guarded.request(route, { body: {}, token })).status, 401, route);
      }
      const admin = await openEditor(guarded, { login });
      try {
        await admin.edit('axis');
        await admin.dialog.getByRole('button', { name: 'Find modules' }).click();
        await admin.dialog.getByRole('button', { name: /^1: TMCM-1140/ }).waitFor();
      } finally {
        await admin.close();
      }
    } finally {
      await guarded.stop();
    }
  });

  it('has palette labels that searches find, with no word broken', () => checkPalette(editor));

  describe('in German', () => {
    let german: Editor;

    before(async () => {
      await editor.page.close();
      await red.deploy(flow(BUS, AXIS, node('stop'), node('move')));
      german = await openEditor(red, { language: 'de-DE' });
    });
    after(() => german?.close());
    afterEach(() => assert.deepEqual(german.problems.splice(0), []));

    it('has labels, forms and help', async () => {
      await german.node('stop').getByText('anhalten').waitFor();
      await german.edit('stop');
      await german.dialog.getByLabel('Auf den Stillstand warten').waitFor();
      await german.dialog.locator('.red-ui-tray-footer .fa-book').click();
      await german.page.locator('.red-ui-help').getByText('Not-Halt muss verdrahtet').waitFor();
      await german.cancel();
    });

    it('has palette labels that searches find, with no word broken', () => checkPalette(german));

    it('moves by a value as people type it in the sidebar, unless it is unclear', async () => {
      await german.page.evaluate("RED.sidebar.show('tmcl-sidebar')");
      const move = await panel(german, 'move');
      const enter = async (value: string) => {
        await move.getByLabel('Position').fill(value);
        await german.page.keyboard.press('Enter');
      };
      await enter('1,200');
      await move.getByText('1.2 oder 1200').waitFor();
      await enter('2,5 mm');
      await axisRoutes(red).machine('it has arrived', ({ position }) => position === 16_000);
    });

    it('marks a value in a form only if the node would refuse it', async () => {
      await german.edit('move');
      await german.fill({ position: ['num', '12,5 cm'], velocity: ['num', '2,5 mm/s'] });
      await german.dialog.getByText('Bitte in mm eingeben, nicht in cm.').waitFor();
      await german.fill({ position: ['num', '12,5 mm'] });
      assert.equal(await german.dialog.locator('.input-error').count(), 0);
      await german.save();
      assert.deepEqual(await german.validationErrors('move'), []);
    });
  });
});
