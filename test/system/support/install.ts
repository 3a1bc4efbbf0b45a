import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';

export const ROOT = path.join(__dirname, '../../..');

const NOT_SOURCE = ['.git', '.cache', '.demo', 'node_modules', 'dist', 'resources'];
/** As the palette manager installs. */
const INSTALL = ['install', '--omit=dev', '--engine-strict', '--no-audit', '--prefer-offline'];
/** Later releases are not seen, however deep in the tree. Move it on to test with newer ones. */
const RELEASED_BEFORE = '2026-12-20';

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
  const env = { ...process.env, PATH: path.dirname(node) + path.delimiter + process.env.PATH };
  return (await promisify(execFile)('npm', args, { cwd, env })).stdout;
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

/** A folder with that release of Node: `bin/node`, and the headers to compile against. */
export async function nodeRelease(version: string): Promise<string> {
  const name = `node-linux-${process.arch}`;
  return path.join(await installed([`${name}@${version}`]), 'node_modules', name);
}

/** A folder in which `npm install ...args` has run. Each is made once for a test run. */
export function installed(args: string[], node = process.execPath): Promise<string> {
  return once([args, node], async () => {
    const folder = tempFolder('install');
    fs.writeFileSync(path.join(folder, 'package.json'), '{ "private": true }');
    await npm([...INSTALL, `--before=${RELEASED_BEFORE}`, ...args], folder, node);
    return folder;
  });
}
