import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import manifest from '../../package.json';
import { openEditor } from './support/browser';
import { EXAMPLES } from './support/examples';
import {
  blocksScripts,
  gitUrl,
  installed,
  npm,
  ROOT,
  tarball,
  tempFolder,
} from './support/install';
import { flow, type NodeRed, startNodeRed } from './support/node-red';
import { Pty } from './support/pty';
import { RUNTIMES } from './support/runtimes';

/** With no headers to compile against, `socketcan` fails to build. */
const NO_HEADERS = `--nodedir=${tempFolder('no-headers')}`;

const TARBALL = { name: 'the tarball', source: tarball, flags: [] };
const WITHOUT_CAN = [
  { name: 'the tarball, when socketcan cannot be built', source: tarball, flags: [NO_HEADERS] },
  { name: 'a git URL', source: gitUrl, flags: [NO_HEADERS] },
];

/** By Node's major version; others get the latest. 4.1 is the development dependency. */
const NODE_RED = { 20: '4.1', 22: '5.0', 24: '4.1' };

/** npm 12 refuses git URLs and unknown flags, so the rarer ways are tried on Node 20. */
const CASES = RUNTIMES.flatMap((runtime) =>
  [TARBALL, ...(runtime.major === 20 ? WITHOUT_CAN : [])].map((way) => ({
    ...runtime,
    way,
    nodeRed: NODE_RED[runtime.major] ?? 'latest',
  })),
);

const NODES = Object.keys(manifest['node-red'].nodes);
const IN_PALETTE = NODES.filter((node) => !['bus', 'axis'].includes(node));

const read = (file: string) => fs.readFileSync(path.join(ROOT, file), 'utf8');

async function startOptions({ node, way, nodeRed }: (typeof CASES)[number]) {
  const install = [await way.source(), ...way.flags];
  const version = nodeRed === '4.1' ? undefined : nodeRed;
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
    await Promise.allSettled(CASES.map(startOptions));
  });

  for (const on of CASES) {
    describe(`${on.way.name}, on Node ${on.version} with Node-RED ${on.nodeRed}`, () => {
      let red: NodeRed;

      before(async () => {
        red = await startNodeRed(await startOptions(on));
        await red.logged(new RegExp(`Node-RED version: v${on.nodeRed.replace('latest', '')}`));
        await red.logged(new RegExp(`Node.js +version: v${on.version}\\n`));
      });
      after(() => red?.stop());

      it('moves a motor through a serial port', () => movesAMotor(red));
      it('shows palette, icons, labels, help and examples', () => showsInTheEditor(red));
      it('has the tmcl command', () => {
        const command = path.join(red.userDir, 'node_modules/.bin/tmcl');
        const usage = execFileSync(red.process.spawnfile, [command, '--help']);
        assert.match(usage.toString(), /doctor/);
      });

      if (on.way !== TARBALL) {
        it('says how to get SocketCAN', async () => {
          const advice = /socketcan package could not be loaded.*build-essential.*"npm install s/;
          assert.match(await canFailure(red), advice);
        });
        return;
      }
      it('has SocketCAN, with npm 12 after doing as the error says', async () => {
        if (await blocksScripts(on.node)) {
          const options = await startOptions(on);
          const folder = await installed(options.install, on.node);
          const [, advice] = /npm 12.*?"npm (.*?)"/.exec(await canFailure(red))!;
          for (const args of advice.split(' && npm ')) await npm(args.split(' '), folder, on.node);
          await red.stop();
          red = await startNodeRed(options);
        }
        assert.match(await canFailure(red), /The interface tmcl-absent does not exist/);
      });
    });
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
      const { name, paletteLabel = name } = JSON.parse(read(`locales/en-US/${node}.json`));
      assert.equal(label, paletteLabel);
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
