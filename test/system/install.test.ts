import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import manifest from '../../package.json';
import { openEditor } from './support/browser';
import { EXAMPLES } from './support/examples';
import { gitUrl, installed, nodeRelease, ROOT, tarball, tempFolder } from './support/install';
import { flow, type NodeRed, startNodeRed } from './support/node-red';
import { Pty } from './support/pty';

/** Without a version, Node-RED is the development dependency, which the lock file pins. */
const PLATFORMS = [
  { node: '20.20.2', nodeRed: '4.1', version: undefined },
  { node: '22.24.0', nodeRed: '5.0', version: '5.0.7' },
];

/** With no headers to compile against, `socketcan` fails to build. */
const NO_HEADERS = `--nodedir=${tempFolder('no-headers')}`;

const WAYS = [
  { name: 'the tarball', source: tarball, hasCan: true },
  { name: 'the tarball, when socketcan cannot be built', source: tarball, hasCan: false },
  { name: 'a git URL', source: gitUrl, hasCan: false },
];

const NODES = Object.keys(manifest['node-red'].nodes);
const IN_PALETTE = NODES.filter((node) => !['bus', 'axis'].includes(node));

const read = (file: string) => fs.readFileSync(path.join(ROOT, file), 'utf8');

async function startOptions(platform: (typeof PLATFORMS)[number], way: (typeof WAYS)[number]) {
  const [release, source] = await Promise.all([nodeRelease(platform.node), way.source()]);
  const node = path.join(release, 'bin/node');
  const install = [source, way.hasCan ? `--nodedir=${release}` : NO_HEADERS];
  const { version } = platform;
  await Promise.all([
    installed(install, node),
    version && installed([`node-red@${version}`], node),
  ]);
  return { node, version, install };
}

describe('installing into an empty user directory', () => {
  // All at once, since each waits much for the registry. A failure shows in its own suite.
  before(async function () {
    this.timeout(600_000);
    await Promise.allSettled(PLATFORMS.flatMap((on) => WAYS.map((way) => startOptions(on, way))));
  });

  for (const platform of PLATFORMS) {
    for (const way of WAYS) {
      describe(`${way.name}, on Node ${platform.node} with Node-RED ${platform.nodeRed}`, () => {
        let red: NodeRed;

        before(async () => {
          red = await startNodeRed(await startOptions(platform, way));
          await red.logged(new RegExp(`Node-RED version: v${platform.nodeRed}\\.`));
          await red.logged(new RegExp(`Node.js +version: v${platform.node}\\n`));
        });
        after(() => red?.stop());

        it('moves a motor through a serial port', () => movesAMotor(red));
        it('shows palette, icons, labels, help and examples', () => showsInTheEditor(red));
        it(way.hasCan ? 'has SocketCAN' : 'says how to get SocketCAN', async () => {
          const expected = way.hasCan
            ? /The interface tmcl-absent does not exist/
            : /socketcan package could not be loaded.*build-essential.*"npm install socketcan"/;
          assert.match(await canFailure(red), expected);
        });
        it('has the tmcl command', () => {
          const command = path.join(red.userDir, 'node_modules/.bin/tmcl');
          const usage = execFileSync(red.process.spawnfile, [command, '--help']);
          assert.match(usage.toString(), /doctor/);
        });
      });
    }
  }
});

async function movesAMotor(red: NodeRed): Promise<void> {
  const pty = await Pty.start();
  try {
    const speeds = { maxVelocity: '70', velocity: '60', acceleration: '600' };
    await red.deploy(
      flow(
        { id: 'bus', type: 'tmcl-bus', path: pty.path },
        { id: 'axis', type: 'tmcl-axis', bus: 'bus', unit: 'mm', travelPerRev: '8', ...speeds },
        { id: 'move', type: 'tmcl-move', axis: 'axis' },
      ),
    );
    await red.status('move', /status\.connected/);
    assert.equal((await red.ask('move', { payload: 5 })).payload, 5);
    // 5 mm at 8 mm and 51,200 microsteps a turn.
    const { position, moving } = pty.line.find(1)!.state();
    assert.deepEqual({ position, moving }, { position: 32_000, moving: false });
    assert.doesNotMatch(red.log, /\[error\]|\[warn\].*tmcl/);
    await red.deploy(flow());
  } finally {
    await pty.close();
  }
}

async function canFailure(red: NodeRed): Promise<string> {
  await red.deploy(
    flow(
      { id: 'bus', type: 'tmcl-bus', transport: 'socketcan', interface: 'tmcl-absent' },
      { id: 'axis', type: 'tmcl-axis', bus: 'bus' },
      { id: 'move', type: 'tmcl-move', axis: 'axis' },
    ),
  );
  red.inject('move', { payload: 1 });
  const { error } = await red.error('move');
  assert.equal(error.code, 'TMCL_NOT_CONNECTED');
  return error.message;
}

async function showsInTheEditor(red: NodeRed): Promise<void> {
  const editor = await openEditor(red);
  try {
    const { page } = editor;
    for (const node of IN_PALETTE) {
      const entry = page.locator(`.red-ui-palette-node[data-palette-type="tmcl-${node}"]`);
      const label = await entry.getAttribute('data-palette-label');
      assert.equal(label, JSON.parse(read(`locales/en-US/${node}.json`)).name);
      const style = await entry.locator('.red-ui-palette-icon').getAttribute('style');
      const icon = await red.request(/icons\/.*\.svg/.exec(style ?? '')![0]);
      assert.equal(await icon.text(), read(`icons/tmcl-${node}.svg`));
    }
    for (const node of NODES) {
      const help = await page.evaluate(`RED.nodes.getNodeHelp('tmcl-${node}')`);
      const [opening] = /^[\w ,]{10,}/.exec(read(`locales/en-US/${node}.md`))!;
      assert.ok(String(help).includes(opening), `the help of ${node}`);
    }
    await editor.edit(await editor.drag('tmcl-move'));
    await editor.field('whenBusy').waitFor();

    const menu = await red.request(`library/examples/flows/${manifest.name}`);
    const entries = (await menu.json()) as { fn: string }[];
    assert.deepEqual(entries.map(({ fn }) => fn).sort(), EXAMPLES.toSorted());
    assert.deepEqual(editor.problems, []);
  } finally {
    await editor.close();
  }
}
