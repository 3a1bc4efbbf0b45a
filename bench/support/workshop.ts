import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { build } from 'esbuild';
import { installed, tarball, tempFolder } from '../../test/system/support/install';
import type { LibraryTasks } from '../programs/library';
import { type Call, callerOf } from './remote';

export const PROGRAMS = path.join(__dirname, '../programs');
/** Debian's, which has python3-serial. */
export const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';

/** The package as a user gets it, our programs as plain JavaScript, and the processes that run. */
export class Workshop {
  private readonly releases: (() => Promise<unknown>)[] = [];

  private constructor(
    /** A Node-RED user folder in which the packed package is installed. */
    readonly installation: string,
    private readonly bundles: string,
    private readonly profileFolder: string | undefined,
  ) {}

  static async open(profileFolder?: string): Promise<Workshop> {
    const outdir = tempFolder('programs');
    await build({ entryPoints: [`${PROGRAMS}/*.ts`], outdir, bundle: true, platform: 'node' });
    return new Workshop(
      await installed([await tarball(), '--omit=optional']),
      outdir,
      profileFolder,
    );
  }

  program(name: 'agent' | 'library' | 'responder' | 'stick'): string {
    return path.join(this.bundles, `${name}.js`);
  }

  /** Starts a process that is to be measured. */
  fork(script: string, args: string[]): ChildProcess {
    const { profileFolder } = this;
    const profiling = profileFolder ? ['--cpu-prof', `--cpu-prof-dir=${profileFolder}`] : [];
    const child = fork(script, args, {
      execArgv: ['--expose-gc', ...profiling],
      // Standard output is kept for the tables.
      stdio: ['ignore', process.stderr, process.stderr, 'ipc'],
    });
    this.keep(child, () => child.connected && child.disconnect());
    return child;
  }

  startLibrary(): Promise<Call<LibraryTasks>> {
    const home = path.join(this.installation, 'node_modules/node-red-contrib-tmcl');
    return callerOf(this.fork(this.program('library'), [home]));
  }

  keep(child: ChildProcess, end: () => unknown): void {
    const ended = once(child, 'exit');
    this.releases.push(() => (end(), ended));
  }

  /** Ends every process, the newest first, so that no host sees its line go. */
  async clear(): Promise<void> {
    for (const release of this.releases.splice(0).reverse()) await release();
  }
}
