/** The pictures of the README and of the sidebar's page, on the simulator. */
import type { Editor } from '../../test/system/support/browser';
import type { FlowNode, NodeRed } from '../../test/system/support/node-red';
import { panel } from '../../test/system/support/sidebar';
import { savePicture } from './save';

const SLIDE: FlowNode[] = [
  { id: 'tab', type: 'tab', label: 'Camera slide' },
  { id: 'bus', type: 'tmcl-bus', transport: 'simulator', stage: 'linear' },
  {
    ...{ id: 'axis', type: 'tmcl-axis', name: 'slide', bus: 'bus', unit: 'mm', travelPerRev: 8 },
    ...{ maxVelocity: 40, velocity: 20, acceleration: 200, minPosition: 0, maxPosition: 100 },
  },
];

const SCAN: FlowNode[] = [
  { id: 'start', type: 'inject', name: 'start', props: [], repeat: '', x: 90, wires: [['home']] },
  {
    ...{ id: 'home', type: 'tmcl-reference', name: 'home', axis: 'axis', x: 230 },
    ...{ searchMode: 1, searchVelocity: 10, switchVelocity: 2, offset: -2, offsetType: 'num' },
    wires: [['scan'], []],
  },
  {
    ...{ id: 'scan', type: 'tmcl-sequence', name: 'shoot 41 pictures', axes: ['axis'], x: 410 },
    ...{ points: '{"grid":{"slide":{"from":0,"to":100,"step":2.5}}}', pointsType: 'json' },
    ...{ settle: 500, pulsePort: 'OUT0', pulse: 200, wires: [[], [], []] },
  },
].map((node) => ({ ...node, z: 'tab', y: 130 }));

async function open(editor: Editor, red: NodeRed, height: number): Promise<void> {
  await red.deploy([...SLIDE, ...SCAN]);
  await editor.page.setViewportSize({ width: 1060, height });
  await editor.reload();
  await editor.page.evaluate("RED.sidebar.show('tmcl-sidebar')");
}

export async function showScan(editor: Editor, red: NodeRed): Promise<void> {
  await open(editor, red, 410);
  red.inject('start');
  await editor.node('scan').getByText('17 of 41').waitFor({ timeout: 60_000 });
  await savePicture('editor', editor.page.locator('#red-ui-editor'));
}

export async function showTuning(editor: Editor, red: NodeRed): Promise<void> {
  await open(editor, red, 2400);
  const [plot, tuning] = [await panel(editor, 'plot'), await panel(editor, 'tuning')];
  await tuning.getByLabel(/^From/).fill('10');
  await tuning.getByLabel(/^To/).fill('50');
  await tuning.getByLabel('the motor may turn').check();
  await tuning.getByRole('button', { name: 'Start tuning' }).click();
  await tuning.getByText('Load margin').waitFor({ timeout: 120_000 });
  await savePicture('sidebar-plot', plot);
  await savePicture('sidebar-tuning', tuning);
}
