/** Builds dist/ and resources/. Types are checked apart from this, by `npm run typecheck`. */
import { buildSync } from 'esbuild';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import manifest from '../package.json';
import { helpLinks, RESOURCES_URL } from './manual/help-links';
import { readPages } from './manual/pages';
import { writeManual } from './manual/write';

const ROOT = path.join(__dirname, '..');
const NODES = Object.keys(manifest['node-red'].nodes);
const PAGES = readPages(ROOT);

/** Bundles load in a fraction of the time that two hundred files take. They stay readable. */
const FOR_NODE = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  packages: 'external',
} as const;

/** Nodes and sidebar share their state, so they are one bundle, and each of their files a stub. */
function bundleNodes(): void {
  const { nodes, plugins } = manifest['node-red'];
  const entries = Object.entries({ ...nodes, ...plugins });
  const sourceOf = (file: string): string => file.replace(/^dist(.*)\.js$/, './src$1');
  const contents = entries
    .map(([name, file]) => `exports['${name}'] = require('${sourceOf(file)}');`)
    .join('\n');
  buildSync({ ...FOR_NODE, stdin: { contents, resolveDir: '.' }, outfile: 'dist/node-red.js' });
  for (const [name, file] of entries) {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, `module.exports = require('../node-red.js')['${name}'];\n`);
  }
}

function bundleLibraryAndCommand(): void {
  buildSync({ ...FOR_NODE, entryPoints: ['src/index.ts', 'src/cli/main.ts'], outdir: 'dist' });
}

/** Only those that the library API reaches. */
function declareTypes(): void {
  const tsc = require.resolve('typescript/bin/tsc');
  const all = fs.mkdtempSync(path.join(os.tmpdir(), 'tmcl-types-'));
  const options = ['--noCheck', '--emitDeclarationOnly', '--outDir', all];
  execFileSync(process.execPath, [tsc, ...options], { stdio: 'inherit' });
  const reached = new Set(['index.d.ts']);
  for (const file of reached) {
    fs.cpSync(path.join(all, file), path.join('dist', file));
    const text = fs.readFileSync(path.join(all, file), 'utf8');
    for (const [target] of text.matchAll(/(?<=(?:from |import\()["'])\.[^"']+/g)) {
      reached.add(`${path.join(path.dirname(file), target)}.d.ts`);
    }
  }
  fs.rmSync(all, { recursive: true });
}

/** Each folder of src/editor that has a main.ts becomes a script and a style sheet of its name. */
function bundleEditor(): void {
  const entryPoints = fs
    .readdirSync('src/editor')
    .filter((folder) => fs.existsSync(`src/editor/${folder}/main.ts`))
    .map((folder) => ({ in: `src/editor/${folder}/main.ts`, out: folder }));
  buildSync({
    entryPoints,
    outdir: 'resources',
    bundle: true,
    format: 'esm',
    target: 'es2022',
    minify: true,
  });
}

/** Node-RED reads one catalogue for each node and has none for a package, so we merge them. */
function catalogueOf(node: string, language: string): object {
  const read = (name: string): object =>
    JSON.parse(fs.readFileSync(`locales/${language}/${name}.json`, 'utf8')) as object;
  // What all forms share travels once, with the node that every other one depends on.
  const shared = node === 'bus' ? { common: read('common'), ...read('parameters') } : {};
  return { tmcl: { ...read('runtime'), ...shared, [node]: read(node) } };
}

function helpOf(node: string, language: string): string {
  const markdown = fs.readFileSync(`locales/${language}/${node}.md`, 'utf8');
  const links = helpLinks(`tmcl-${node}`, language, PAGES);
  const help = `<script type="text/markdown" data-help-name="tmcl-${node}">\n${markdown}${links}</script>\n`;
  const opener = `<script type="module" src="${RESOURCES_URL}/help.js"></script>\n`;
  return node === 'bus' ? help + opener : help;
}

/** Node-RED looks for all of these beside a node's compiled file. */
function placeAssets(): void {
  fs.cpSync('icons', 'dist/nodes/icons', { recursive: true });
  for (const node of NODES) fs.copyFileSync(`src/nodes/${node}.html`, `dist/nodes/${node}.html`);
  for (const language of fs.readdirSync('locales')) {
    const folder = `dist/nodes/locales/${language}`;
    fs.mkdirSync(folder, { recursive: true });
    for (const node of NODES) {
      fs.writeFileSync(`${folder}/${node}.json`, JSON.stringify(catalogueOf(node, language)));
      fs.writeFileSync(`${folder}/${node}.html`, helpOf(node, language));
    }
  }
}

/** The plugin's files, which Node-RED looks for as it does for a node's. */
function placeSidebar(): void {
  fs.copyFileSync('src/routes/sidebar.html', 'dist/routes/sidebar.html');
  // uPlot is bundled, and its licence asks to go with it.
  fs.copyFileSync('node_modules/uplot/LICENSE', 'resources/uplot-license.txt');
  for (const language of fs.readdirSync('locales')) {
    const folder = `dist/routes/locales/${language}`;
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(`${folder}/sidebar.json`, JSON.stringify(catalogueOf('sidebar', language)));
  }
}

process.chdir(ROOT);
for (const folder of ['dist', 'resources']) fs.rmSync(folder, { recursive: true, force: true });
bundleNodes();
bundleLibraryAndCommand();
declareTypes();
bundleEditor();
placeAssets();
placeSidebar();
writeManual(ROOT, PAGES, 'resources/manual');
