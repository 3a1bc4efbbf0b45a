import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';

export const ROOT = path.join(__dirname, '../../..');

const NOT_SOURCE = ['.git', '.cache', '.demo', 'node_modules', 'dist', 'resources'];
/** As the palette manager installs: no lock file, so each range gives what a user gets today. */
const INSTALL = ['install', '--omit=dev', '--engine-strict', '--no-audit'];

let scratch: string | undefined;

/** A new empty folder that is removed when the test run ends. */
export function tempFolder(name: string): string {
  if (!scratch) {
    const folder = (scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'tmcl-test-')));
    process.once('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
  }
  return fs.mkdtempSync(path.join(scratch, `${name}-`));
}

/** Runs npm under the given Node binary, and gives what it printed. */
export async function npm(args: string[], cwd: string, node = process.execPath): Promise<string> {
  const prefix = path.join(node, '../..');
  const env = {
    ...process.env,
    PATH: path.dirname(node) + path.delimiter + process.env.PATH,
    // Compiles against the headers that came with that Node, libuv's among them.
    npm_config_nodedir: prefix,
    CPLUS_INCLUDE_PATH: prefix === '/usr' ? '' : path.join(prefix, 'include'),
  };
  return (await promisify(execFile)('npm', args, { cwd, env })).stdout;
}

/** From version 12, npm runs no install script that the user has not approved. */
export async function blocksScripts(node: string): Promise<boolean> {
  return parseInt(await npm(['--version'], os.tmpdir(), node)) >= 12;
}

const results = new Map<string, Promise<string>>();

function once(key: unknown[], make: () => Promise<string>): Promise<string> {
  const name = JSON.stringify(key);
  if (!results.has(name)) results.set(name, make());
  return results.get(name)!;
}

function copyOfCheckout(name: string): string {
  const copy = tempFolder(name);
  const filter = (file: string) => !NOT_SOURCE.includes(path.relative(ROOT, file));
  fs.cpSync(ROOT, copy, { recursive: true, filter });
  return copy;
}

/** The path of the package's tarball. It is built in a copy, which leaves dist/ alone. */
export function tarball(): Promise<string> {
  return once(['tarball'], async () => {
    const copy = copyOfCheckout('pack');
    fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(copy, 'node_modules'));
    const output = await npm(['pack', '--silent'], copy);
    return path.join(copy, output.trim().split('\n').at(-1)!);
  });
}

/** The URL of a local repository whose one commit is the checkout as it is now. */
export function gitUrl(): Promise<string> {
  return once(['git'], async () => {
    const cwd = copyOfCheckout('git');
    const author = ['-c', 'user.name=test', '-c', 'user.email=test@localhost'];
    for (const args of [['init'], ['add', '.'], ['commit', '--no-gpg-sign', '-m', 'Snapshot']]) {
      await promisify(execFile)('git', [...author, ...args], { cwd });
    }
    return `git+${pathToFileURL(cwd)}`;
  });
}

/** A folder in which `npm install ...args` has run. Each is made once for a test run. */
export function installed(args: string[], node = process.execPath): Promise<string> {
  return once([args, node], async () => {
    const folder = tempFolder('install');
    fs.writeFileSync(path.join(folder, 'package.json'), '{ "private": true }');
    await npm([...INSTALL, ...args], folder, node);
    return folder;
  });
}
