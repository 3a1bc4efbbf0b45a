import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';

export const ROOT = path.join(__dirname, '../../..');

const NOT_SOURCE = ['.git', '.cache', '.demo', 'node_modules', 'dist', 'resources'];
/** As the palette manager installs. */
const INSTALL = ['install', '--omit=dev', '--engine-strict', '--no-audit', '--prefer-offline'];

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

/** The path of the package's tarball. It is built in a copy, which leaves dist/ alone. */
export function tarball(): Promise<string> {
  return once(['tarball'], async () => {
    const copy = tempFolder('pack');
    const filter = (file: string) => !NOT_SOURCE.includes(path.relative(ROOT, file));
    fs.cpSync(ROOT, copy, { recursive: true, filter });
    fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(copy, 'node_modules'));
    const output = await npm(['pack', '--silent'], copy);
    return path.join(copy, output.trim().split('\n').at(-1)!);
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
