/** Builds dist/ and resources/. Types are checked apart from this, by `npm run typecheck`. */
import { buildSync } from 'esbuild';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import manifest from '../package.json';

const NODES = Object.keys(manifest['node-red'].nodes);

function compileRuntime(): void {
  const tsc = require.resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--noCheck'], { stdio: 'inherit' });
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
  return `<script type="text/markdown" data-help-name="tmcl-${node}">\n${markdown}</script>\n`;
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
  fs.copyFileSync('src/sidebar/sidebar.html', 'dist/sidebar/sidebar.html');
  // uPlot is bundled, and its licence asks to go with it.
  fs.copyFileSync('node_modules/uplot/LICENSE', 'resources/uplot-license.txt');
  for (const language of fs.readdirSync('locales')) {
    const folder = `dist/sidebar/locales/${language}`;
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(`${folder}/sidebar.json`, JSON.stringify(catalogueOf('sidebar', language)));
  }
}

process.chdir(path.join(__dirname, '..'));
for (const folder of ['dist', 'resources']) fs.rmSync(folder, { recursive: true, force: true });
compileRuntime();
bundleEditor();
placeAssets();
placeSidebar();
