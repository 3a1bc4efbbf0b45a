import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { systemClock } from '../../../src/lib/async/clock';
import { SimulatedLine } from '../../../src/lib/simulator/line/line';
import { serialAdapter } from '../../conformance/support/adapters';
import { until } from '../../transport/support/until';

export interface PtyOptions {
  /** The modules to simulate: by default one, at address 1. Ignored if `line` is given. */
  addresses?: number[];
  /** Its owner closes it. */
  line?: SimulatedLine;
  /** By default a plain serial line. See test/conformance/support/adapters.ts. */
  adapter?: ReturnType<typeof serialAdapter>;
}

/** A serial port with simulated modules behind it. They keep running while it is unplugged. */
export class Pty {
  /** A link, which may lead to another device after each `plug`. */
  readonly path = path.join(fs.mkdtempSync(path.join(os.tmpdir(), 'tmcl-pty-')), 'port');
  readonly line: SimulatedLine;
  /** All that the host has written, as it arrived. Empty it to start a new record. */
  readonly received: Buffer[] = [];
  private stopSocat: (() => Promise<void>) | undefined;

  private constructor(private readonly options: PtyOptions) {
    this.line = options.line ?? new SimulatedLine({ clock: systemClock });
    if (!options.line) for (const address of options.addresses ?? [1]) this.line.add(address);
  }

  static async start(options: PtyOptions = {}): Promise<Pty> {
    const pty = new Pty(options);
    await pty.plug();
    return pty;
  }

  /** What the host has written, as binary requests. */
  get frames() {
    const bytes = Buffer.concat(this.received);
    return Array.from({ length: Math.floor(bytes.length / 9) }, (_, index) => {
      const frame = bytes.subarray(9 * index, 9 * index + 9);
      const [address, opcode, type, motor] = frame;
      return { address, opcode, type, motor, value: frame.readInt32BE(4) };
    });
  }

  /** How many descriptors a process has open on the port. */
  descriptors(pid = process.pid): number {
    const [device, folder] = [fs.realpathSync(this.path), `/proc/${pid}/fd`];
    return fs.readdirSync(folder).filter((fd) => {
      try {
        return fs.readlinkSync(path.join(folder, fd)).replace(' (deleted)', '') === device;
      } catch {
        return false;
      }
    }).length;
  }

  async plug(): Promise<void> {
    const socat = spawn('socat', [`pty,rawer,link=${this.path}`, 'stdio'], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    await once(socat, 'spawn').catch((cause) => {
      throw new Error('These tests need socat.', { cause });
    });
    const ended = once(socat, 'close');
    const { adapter = serialAdapter() } = this.options;
    const far = adapter(this.line, (bytes) => socat.stdin.write(bytes));
    socat.stdin.on('error', () => {});
    socat.stdout.on('data', (bytes) => {
      this.received.push(bytes);
      far.hear(bytes);
    });
    this.stopSocat = async () => {
      // The link goes first, since the device's number may be given to another test at once.
      fs.rmSync(this.path, { force: true });
      socat.kill('SIGKILL');
      await ended;
      await far.close();
    };
    await until(() => fs.existsSync(this.path));
  }

  async unplug(): Promise<void> {
    const { stopSocat } = this;
    this.stopSocat = undefined;
    await stopSocat?.();
  }

  async close(): Promise<void> {
    await this.unplug();
    if (!this.options.line) this.line.close();
    fs.rmSync(path.dirname(this.path), { recursive: true, force: true });
  }
}
