import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import type { Command } from '../../src/lib/protocol/command';
import type { Target } from '../../src/lib/transport/link';
import { tempFolder } from '../../test/system/support/install';
import { PROGRAMS, PYTHON, type Workshop } from './workshop';

export interface LineOptions {
  /** (1) */
  readonly addresses?: readonly number[];
  /** Without it, replies come at once. */
  readonly baudRate?: number;
  /** Answers reads of the position with fixed bytes, so that the simulator's time does not count. */
  readonly canned?: boolean;
  readonly recorded?: boolean;
}

export interface StickOptions {
  readonly targets: readonly Target[];
}

export interface Heard extends Command {
  readonly address: number;
  /** When the host had written it. */
  readonly atMs: number;
  /** When its last byte would have reached the module. */
  readonly executedMs: number;
}

/** A pseudo-terminal with modules behind it, in a process of their own. */
export class Line {
  readonly path = path.join(tempFolder('line'), 'port');
  private readonly recordFile = `${this.path}.jsonl`;

  static serial(workshop: Workshop, options: LineOptions): Promise<Line> {
    return new Line().start(workshop, workshop.program('responder'), options);
  }

  static slcan(workshop: Workshop, options: StickOptions): Promise<Line> {
    return new Line().start(workshop, workshop.program('stick'), options);
  }

  /** Every request so far, on a line that is `recorded`. */
  heard(): Heard[] {
    const lines = fs.readFileSync(this.recordFile, 'utf8').split('\n').slice(0, -1);
    return lines.map((line) => JSON.parse(line) as Heard);
  }

  /** Reads a second of a bare blocking loop. */
  blockingReads(count: number): Promise<number> {
    return this.baseline('reads', [count]);
  }

  /** When a loop that polls every 100 ms notices each arrival. */
  polledMoves(targets: number[]): Promise<number[]> {
    return this.baseline('moves', targets);
  }

  /** The ms for each move of a loop that polls as fast as the line allows. */
  blockingScan(targets: number[]): Promise<number> {
    return this.baseline('scan', targets);
  }

  async set(settings: readonly { parameter: number; value: number }[]): Promise<void> {
    await this.baseline(
      'set',
      settings.flatMap(({ parameter, value }) => [parameter, value]),
    );
  }

  private async baseline<T>(task: string, numbers: number[]): Promise<T> {
    const args = [path.join(PROGRAMS, 'baseline.py'), this.path, task, ...numbers.map(String)];
    return JSON.parse((await promisify(execFile)(PYTHON, args)).stdout) as T;
  }

  private async start(workshop: Workshop, script: string, options: object): Promise<this> {
    const program = [process.execPath, script, JSON.stringify(options), this.recordFile];
    const child = spawn(PYTHON, [path.join(PROGRAMS, 'on_pty.py'), this.path, ...program], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    workshop.keep(child, () => child.kill());
    await once(child.stdout, 'readable');
    if (!child.stdout.read()) throw new Error(`${script} did not start.`);
    return this;
  }
}
