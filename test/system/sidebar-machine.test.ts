import assert from 'node:assert/strict';
import { type Editor, openEditor } from './support/browser';
import { flow, type NodeRed, startNodeRed } from './support/node-red';
import { AXIS, axisRoutes, BUS, panel, SHOW_SIDEBAR } from './support/sidebar';

const MARKUP = '<img src=x onerror="console.error(1)">';
const WHEEL = {
  ...{ id: 'wheel', type: 'tmcl-axis', name: 'Wheel', bus: 'bus', address: 3 },
  ...{ unit: 'custom', unitName: 'slots', travelPerRev: 8, period: 8, speedUnit: 'perMinute' },
  ...{ maxVelocity: 1200, velocity: 600, acceleration: 6000 },
  positions: [{ name: MARKUP, position: 6 }],
};
const SOURCE = `laps = 7\nCALC LOAD, 42 // ${MARKUP}\nAGP laps, 2\nWAIT TICKS, 0, 9000\n`;
const FLOWS = [
  ...flow(
    ...[
      BUS,
      { ...AXIS, id: 'misfit', name: 'Too fast', address: 4, maxVelocity: 900 },
      AXIS,
      WHEEL,
    ],
    { id: 'turn', type: 'tmcl-rotate', axis: 'axis' },
    { id: 'spin', type: 'tmcl-rotate', axis: 'wheel' },
    { id: 'plc', type: 'tmcl-plc', axis: 'wheel', watchdog: 0 },
    { id: 'load', type: 'tmcl-program', name: 'counter', axis: 'axis', source: SOURCE },
  ),
  { id: 'second', type: 'tab', label: 'Second' },
  { id: 'move', type: 'tmcl-move', axis: 'misfit', z: 'second', x: 200, y: 40, wires: [] },
  { id: 'sub', type: 'subflow', name: 'Part', in: [], out: [] },
  {
    ...{ id: 'instance', type: 'subflow:sub', z: 'second', x: 200, y: 120, wires: [] },
    env: [{ name: 'AXIS', type: 'conf-type', value: 'wheel' }],
  },
];

describe('the sidebar of a machine with several axes', () => {
  let red: NodeRed;
  let editor: Editor;
  let slide: ReturnType<typeof axisRoutes>;
  let wheel: ReturnType<typeof axisRoutes>;

  const header = () => editor.page.locator('.tmcl-header');
  const shows = (words: string | RegExp) =>
    editor.page.locator('.tmcl-sidebar').getByText(words).locator('visible=true').first().waitFor();
  const press = async (panelName: string, name: string) =>
    (await panel(editor, panelName)).getByRole('button', { name, exact: true }).click();
  const stands = ({ moving }) => !moving;
  const turns = ({ velocity }) => velocity !== 0;

  before(async () => {
    red = await startNodeRed({ settings: SHOW_SIDEBAR });
    [slide, wheel] = [axisRoutes(red), axisRoutes(red, undefined, 'wheel')];
    await red.deploy(FLOWS);
    editor = await openEditor(red);
  });
  after(async () => {
    await editor?.close();
    await red?.stop();
  });

  it('follows the open tab and the selected node, and shows a failed set-up in red', async () => {
    await shows('simulator, address 1');
    await editor.page.locator('.red-ui-tab').getByText('Second').click();
    await header().getByText('set-up failed').waitFor();
    const colours = await header().evaluate((root) => [
      getComputedStyle(root.querySelector('.tmcl-state')!, '::before').borderTopColor,
      getComputedStyle(root.querySelector('[data-tone=error]')!).color,
    ]);
    assert.equal(colours[0], colours[1]);
    await editor.node('instance').click();
    await shows('simulator, address 3');
    await editor.page.locator('.red-ui-tab').getByText('Test').click();
    await editor.node('turn').click();
    await shows('simulator, address 1');
    await editor.node('spin').click();
    await shows('simulator, address 3');
  });

  it('goes to a named position the short way, and to a number the way that is chosen', async () => {
    await shows('slots/min');
    const { height } = (await header().boundingBox())!;
    await press('positions', 'Go');
    await header().getByText(MARKUP).waitFor();
    assert.equal((await header().boundingBox())!.height, height, 'The buttons below have moved');
    await wheel.machine('it is a quarter turn back', (it) => it.turns === -0.25);
    const move = await panel(editor, 'move');
    await move.getByLabel('Way').selectOption('positive');
    await move.getByLabel('Position').fill('5 slots');
    await press('move', 'Go');
    await wheel.machine('it has gone round', (it) => it.turns === 0.625 && !it.moving);
    await header().getByText('5.000').waitFor();
    await header().getByText('standstill').waitFor();
  });

  it('teaches a position, unless a deploy would refuse it or give it another place', async () => {
    const name = (await panel(editor, 'positions')).getByLabel('Name for this position');
    await name.fill('12');
    await press('positions', 'Teach');
    await shows('12: A name must not read as a number.');
    await name.fill('blue');
    await editor.page.evaluate("RED.nodes.node('wheel').invert = true");
    await press('positions', 'Teach');
    await shows('Deploy first.');
    await editor.page.evaluate("RED.nodes.node('wheel').invert = false");
    await press('positions', 'Teach');
    await shows('5 slots is entered in the axis.');
    await editor.deploy();
    await editor.page.getByLabel('Go to').selectOption({ label: 'blue (5 slots)' });
    await header().getByText('standstill').waitFor();
    await press('positions', 'Go');
    await header().getByText('blue', { exact: true }).waitFor();
    assert.equal(((await wheel.live()).simulated.turns + 1) % 1, 0.625);
  });

  it('overrides, pauses, resumes, disables and enables', async () => {
    const speed = (what: string, velocity: number) =>
      wheel.machine(what, (it) => Math.abs(it.turnsPerSecond / velocity - 1) < 0.01);
    await red.ask('spin', { payload: 480 });
    await speed('it makes a turn a second', 1);
    await (await panel(editor, 'control')).getByLabel('Speed override').fill('50');
    await press('control', 'Set');
    await speed('it is half as fast', 0.5);
    await header().getByText('override 50%').waitFor();
    await press('control', 'Pause');
    await header().getByText('paused').waitFor();
    await wheel.machine('it stands', stands);
    await press('control', 'Resume');
    await speed('it goes on', 0.5);
    await press('control', 'Disable');
    await header().getByText('disabled').waitFor();
    red.inject('spin', { payload: 480 });
    assert.equal((await red.error('spin')).error.code, 'TMCL_DISABLED');
    await press('control', 'Enable');
    await header().getByText('standstill').waitFor();
    assert.equal((await wheel.live()).simulated.moving, false);
  });

  it('says why it cannot enable an axis that a PLC holds', async () => {
    await red.ask('plc', { payload: { enable: false } });
    await press('control', 'Enable');
    await shows(/is disabled by .*PLC/);
    await red.ask('plc', { payload: { enable: true } });
    await header().getByText('standstill').waitFor();
  });

  it('stops every axis, not only the one that is shown', async () => {
    await header().getByLabel('Axis').selectOption('misfit');
    await Promise.all([red.ask('spin', { payload: 480 }), red.ask('turn', { payload: 8 })]);
    for (const axis of [slide, wheel]) await axis.machine('it turns', turns);
    await header().getByRole('button', { name: 'Stop' }).click();
    for (const axis of [slide, wheel]) await axis.machine('it stands', stands);

    await wheel.call('simulator', { power: false });
    await header().getByRole('button', { name: 'Stop' }).click();
    await header()
      .getByText(/^The stop was not confirmed, .* Wheel: /)
      .waitFor();
    await wheel.call('simulator', { power: true });
  });

  it('steps through a stored program, and shows its source, values and wait', async () => {
    await header().getByLabel('Axis').selectOption('axis');
    const program = await panel(editor, 'program');
    const isAt = (code: string) => program.locator('[aria-current]', { hasText: code }).waitFor();
    await shows('The module holds no program.');
    await red.ask('load');
    await isAt(`CALC LOAD, 42 // ${MARKUP}`);
    await shows('The source of the node "counter".');
    for (const next of ['AGP laps', 'WAIT TICKS']) {
      await press('program', 'Step');
      await isAt(next);
    }
    for (const fact of [/^Accumulator42$/, /^laps42$/])
      await program.locator('dl > div', { hasText: fact }).waitFor();
    await press('program', 'Step');
    await shows('That takes 90000 ms. A step gets past it only after that.');
    await press('program', 'Reset');
    await isAt('CALC LOAD');
    await press('program', 'Run');
    await shows('running at 2');
    await press('program', 'Stop');
    await shows('stopped at 2');
  });

  it('has thrown nothing and run no markup', () => {
    // The browser logs every refused request, such as those in a deploy.
    assert.deepEqual(
      editor.problems.filter((it) => !/status of 4\d\d/.test(it)),
      [],
    );
  });
});
