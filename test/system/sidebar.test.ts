import assert from 'node:assert/strict';
import fs from 'node:fs';
import { type Editor, openEditor } from './support/browser';
import { flow, type NodeRed, startNodeRed } from './support/node-red';
import { eventually } from './support/eventually';
import { AXIS, axisRoutes, BUS, panel, SHOW_SIDEBAR } from './support/sidebar';

const MARKUP = '<img src=x onerror="console.error(1)">';
const MOVE = { id: 'move', type: 'tmcl-move', axis: 'axis' };

describe('the sidebar', () => {
  let red: NodeRed;
  let editor: Editor;
  let axis: ReturnType<typeof axisRoutes>;

  const button = (name: string) =>
    editor.page.locator('.tmcl-sidebar').getByRole('button', { name });
  const shows = (words: string | RegExp) =>
    editor.page.locator('.tmcl-sidebar').getByText(words).first().waitFor();
  const atRest = () => axis.machine('the motor stands', ({ moving }) => !moving);
  const turning = () => axis.machine('the motor turns', ({ velocity }) => velocity !== 0);

  before(async () => {
    red = await startNodeRed({ settings: SHOW_SIDEBAR });
    axis = axisRoutes(red);
    const other = {
      ...AXIS,
      id: 'other',
      name: MARKUP,
      address: 3,
      unit: 'deg',
      travelPerRev: 360,
    };
    // Without stopOnClose, nothing but the sidebar's own guards stops the motor.
    const main = { ...AXIS, stopOnClose: false, minPosition: -500 };
    await red.deploy(flow(BUS, main, other, { ...AXIS, id: 'unused', address: 4 }, MOVE));
    editor = await openEditor(red);
    await shows('standstill');
  });

  after(async () => {
    await editor?.close();
    await red?.stop();
  });

  it('shows the live state, and acts on the simulated machine', async () => {
    await shows('TMCM-1140, firmware 1.46');
    await button('IN2').click();
    await editor.page.getByRole('img', { name: 'IN2: on' }).waitFor();
    await axis.call('simulator', { driverFault: 'openB' });
    await shows('coil B open');
    await axis.call('simulator', { driverFault: false });
    await shows('no fault');
  });

  it('steps and goes to a position, within the limits', async () => {
    const move = await panel(editor, 'move');
    await move.getByLabel(/^Step mm/).fill('2.5');
    await button('Step +').click();
    await shows(/^2\.500$/);
    await move.getByLabel('Position').fill('8');
    await editor.page.keyboard.press('Enter');
    await axis.machine('it has made one turn', ({ turns }) => turns === 1);
    await move.getByLabel('Position').fill('-600');
    await button('Go').click();
    await shows("the axis's minPosition");
    await move.getByLabel('Position').fill('');
    await button('Go').click();
    await shows('Position: Enter a value.');
    assert.equal((await atRest()).turns, 1);
  });

  it('jogs while a button or a key is held', async () => {
    await button('Hold +').hover();
    await editor.page.mouse.down();
    await axis.machine('it has gone on', ({ turns }) => turns > 1);
    await editor.page.mouse.up();
    const { turns: between } = await atRest();
    await shows('standstill');
    await button('Hold −').focus();
    await editor.page.keyboard.down('Space');
    await axis.machine('it has gone back', ({ turns }) => turns < between);
    await editor.page.keyboard.up('Space');
    await atRest();
    await shows('standstill');
  });

  it('stops on Escape, and stays stopped though the button is still held', async () => {
    await editor.page.keyboard.down('Space');
    await turning();
    await editor.page.keyboard.press('Escape');
    const { turns } = await atRest();
    await editor.page.keyboard.down('Space');
    for (let looks = 0; looks < 3; looks++) await editor.page.waitForResponse(/\/live/);
    assert.equal((await axis.live()).simulated.turns, turns);
    await editor.page.keyboard.up('Space');
  });

  it('references the axis', async () => {
    await panel(editor, 'reference');
    await button('Reference the axis').click();
    await shows('The axis is referenced.');
    assert.equal((await axis.live()).referenced, true);
  });

  it("stops a flow's move while a dialog is open, also a modal one", async () => {
    const stopsTheFlow = async () => {
      red.inject('move', { payload: 5000 });
      await turning();
      await button('Stop').click();
      assert.equal((await red.output('move', 1)).tmcl.reason, 'stopped');
      await atRest();
    };
    await editor.edit('move');
    await stopsTheFlow();
    await editor.cancel();
    await editor.page.evaluate("RED.actions.invoke('core:show-import-dialog')");
    await editor.page.locator('.ui-widget-overlay').waitFor();
    await stopsTheFlow();
    await editor.page.locator('#red-ui-clipboard-dialog-cancel').click();
  });

  it('exports the plot as it was when it was paused', async () => {
    await (await panel(editor, 'plot')).getByRole('button', { name: 'Pause' }).click();
    const exported = async () => {
      const [download] = await Promise.all([
        editor.page.waitForEvent('download'),
        button('Export CSV').click(),
      ]);
      return fs.readFileSync(await download.path(), 'utf8');
    };
    const csv = await exported();
    assert.match(csv, /^time,seconds,position \(mm\),velocity \(mm\/s\),load,deviation \(mm\)\r\n/);
    assert.match(csv, /,2\.5,0,,/);
    await editor.page.waitForResponse(/\/live/);
    await editor.page.waitForResponse(/\/live/);
    assert.equal((await exported()).split('\n').length, csv.split('\n').length);
  });

  it('finds, checks, edits and stores a parameter', async () => {
    const parameters = await panel(editor, 'parameters');
    await parameters.getByRole('searchbox').fill('coil current during motion');
    const row = parameters.locator('.tmcl-parameter', { hasText: /^runCurrent/ });
    await row.locator('summary').click();
    await row.getByLabel('Raw value').fill('256');
    await editor.page.keyboard.press('Enter');
    await row.getByText('Must be from 0 to 255.').waitFor();
    await row.getByLabel('Raw value').fill('160');
    await editor.page.keyboard.press('Enter');
    await row.getByText(/^1\.3\d* A$/).waitFor();
    assert.equal(await axis.parameter(6), 160);
    assert.equal((await atRest()).eepromWrites, 0);
    await button('Store in EEPROM').click();
    await axis.machine('it is stored', ({ eepromWrites }) => eepromWrites === 1);
  });

  it('backs up to a file, and shows the differences before it applies one', async () => {
    const parameters = await panel(editor, 'parameters');
    const [download] = await Promise.all([
      editor.page.waitForEvent('download'),
      button('Back up').click(),
    ]);
    const backup = JSON.parse(fs.readFileSync(await download.path(), 'utf8'));
    backup.axis.standbyCurrent = 40;
    const before = await axis.parameter(7);
    const file = {
      name: MARKUP,
      mimeType: 'application/json',
      buffer: Buffer.from(JSON.stringify(backup)),
    };
    await parameters.locator('input[type=file]').setInputFiles(file);
    await parameters.getByRole('row', { name: `standbyCurrent ${before} 40` }).waitFor();
    await parameters.getByText(MARKUP).waitFor();
    assert.equal(await axis.parameter(7), before);
    await parameters.getByRole('button', { name: 'Apply', exact: true }).click();
    await shows('Values changed: 1.');
    assert.equal(await axis.parameter(7), 40);
  });

  it('sends a typed command, and lists it on the bus', async () => {
    const bus = await panel(editor, 'bus');
    await bus.getByLabel('Command').fill('SIO 1, 2, 1');
    await editor.page.keyboard.press('Enter');
    await bus.getByRole('cell', { name: 'SIO 1, 2, 1' }).waitFor();
    await editor.page.getByRole('img', { name: 'OUT1: on' }).waitFor();
    await bus.getByLabel('Command').fill(MARKUP);
    await editor.page.keyboard.press('Enter');
    await bus.getByText('<img src=x').waitFor();
  });

  it('stops the motor and puts the old values back when a tuning is cancelled', async () => {
    const tuning = await panel(editor, 'tuning');
    await eventually('a course is proposed', () => tuning.getByLabel('Speed').inputValue());
    assert.equal(await button('Start tuning').isDisabled(), true);
    const before = await axis.parameter(174);
    await tuning.getByLabel(/^To/).fill('9000');
    await tuning.getByLabel('the motor may turn').check();
    await button('Start tuning').click();
    await turning();
    await editor.page.keyboard.press('Enter');
    await shows('Cancelled. The old values are back.');
    assert.equal((await axis.live()).simulated.moving, false);
    assert.deepEqual([await axis.parameter(174), await axis.parameter(181)], [before, 0]);
  });

  it('tunes so that a blocked shaft is then detected and a free run is not', async () => {
    const tuning = await panel(editor, 'tuning');
    const from = Number(await tuning.getByLabel(/^From/).inputValue());
    await tuning.getByLabel(/^To/).fill(String(from + 30));
    await tuning.getByLabel('the motor may turn').check();
    await button('Start tuning').click();
    await shows('Load margin');
    await button('Test with a block').click();
    await turning();
    await button('Block the shaft').click();
    await shows('The stall was detected');
    await tuning.getByRole('button', { name: 'Add to start-up settings' }).click();
    await editor.deploy();
    await eventually('the settings are in force', async () => (await axis.parameter(181)) > 0);

    await axis.call('simulator', { blocked: false });
    const { latest } = await eventually('it is seen', async () => {
      const live = await axis.live();
      return live.latest && live;
    });
    const target = Math.round(latest.position) + 20;
    assert.equal((await red.ask('move', { payload: target })).payload, target);
    await axis.call('simulator', { blocked: true });
    red.inject('move', { payload: target + 20 });
    assert.equal((await red.error('move')).error.code, 'TMCL_STALLED');
    await shows('the motor has stalled');
    await axis.call('simulator', { blocked: false });
  });

  it('shows another axis in its own unit, with its name as text', async () => {
    const axes = editor.page.locator('.tmcl-sidebar').getByLabel('Axis', { exact: true });
    await axes.selectOption({ label: MARKUP });
    await shows('simulator, address 3');
    await shows(/^deg$/);
    await axes.selectOption('axis');
    await shows('simulator, address 1');
  });

  it('tells axes of one name apart by the flows that use them', async () => {
    const options = editor.page.locator('.tmcl-header option');
    assert.deepEqual(await options.allTextContents(), ['slide (Test)', MARKUP, 'slide (unused)']);
  });

  it('asks for nothing while it is out of sight', async () => {
    await editor.page.evaluate("RED.sidebar.show('info')");
    const quiet = () =>
      editor.page.waitForRequest(/\/tmcl\//, { timeout: 1500 }).then(
        () => false,
        () => true,
      );
    await eventually('no request comes', quiet);
    await editor.page.evaluate("RED.sidebar.show('tmcl-sidebar')");
    await editor.page.waitForRequest(/\/live/);
  });

  it('has thrown nothing and run no markup', () => {
    // The browser logs every refused request, and some were meant to be.
    assert.deepEqual(
      editor.problems.filter((it) => !/status of 4\d\d/.test(it)),
      [],
    );
  });

  it('stops the motor when the page is closed in mid-jog', async () => {
    await shows(/^(standstill|fault)$/);
    await button('Hold +').hover();
    await editor.page.mouse.down();
    await turning();
    await editor.page.close();
    await atRest();
  });
});
