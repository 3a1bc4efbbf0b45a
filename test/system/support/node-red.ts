/* eslint-disable @typescript-eslint/no-explicit-any -- flows and messages hold anything */
import { type ChildProcess, fork } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { installed, ROOT, tarball, tempFolder } from './install';

export type FlowNode = { id: string; type: string; [setting: string]: any };
export type Message = Record<string, any>;
export type Status = { fill?: string; shape?: string; text?: string };

export interface NodeRedOptions {
  /** Added to settings.js, such as `adminAuth`, `httpAdminRoot` or `lang`. Plain data only. */
  settings?: Record<string, any>;
  env?: Record<string, string>;
  /** The Node binary; by default the one that runs the tests. */
  node?: string;
  /** A version or range to install; by default the development dependency. */
  version?: string;
  /** What to give `npm install`; by default the tarball, without compiling `socketcan`. */
  install?: string[];
}

const WAIT_MS = 30_000;
const RECHECK_MS = 20;

/**
 * Makes a flow of bare nodes. It puts them on a tab, wires the outputs of those without `wires`
 * to a sink and adds a Catch node, so that every output and error is seen.
 */
export function flow(...nodes: FlowNode[]): FlowNode[] {
  const sink = { id: 'sink', type: 'junction', wires: [[]] };
  const placed = [...nodes, { id: 'catch', type: 'catch', wires: [[sink.id]] }, sink].map(
    (node, row) =>
      ['tmcl-bus', 'tmcl-axis'].includes(node.type) || node.type.endsWith('-broker')
        ? node
        : { z: 'tab', x: 200, y: 40 + 50 * row, wires: [[sink.id], [sink.id]], ...node },
  );
  return [{ id: 'tab', type: 'tab', label: 'Test' }, ...placed];
}

/** A flow of the import menu, by its name. */
export function example(name: string): FlowNode[] {
  return JSON.parse(fs.readFileSync(path.join(ROOT, 'examples', `${name}.json`), 'utf8'));
}

/** Starts a real Node-RED on a free loopback port, with the packed package installed. */
export async function startNodeRed(options: NodeRedOptions = {}): Promise<NodeRed> {
  const { node, version, install = [await tarball(), '--omit=optional'] } = options;
  const home = version ? await installed([`node-red@${version}`], node) : ROOT;
  const nodeRed = path.join(home, 'node_modules/node-red');
  const packages = await installed(install, node);

  const userDir = tempFolder('user');
  fs.symlinkSync(path.join(packages, 'node_modules'), path.join(userDir, 'node_modules'));
  fs.copyFileSync(path.join(packages, 'package.json'), path.join(userDir, 'package.json'));
  const settings = {
    uiHost: '127.0.0.1',
    uiPort: 0,
    flowFile: 'flows.json',
    credentialSecret: false,
    telemetry: { enabled: false },
    ...options.settings,
    editorTheme: {
      tours: false,
      palette: { catalogues: [] },
      // Loading Monaco takes a third of a browser test's time. The program form's tests use both.
      codeEditor: { lib: 'ace' },
      ...options.settings?.editorTheme,
    },
  };
  const json = JSON.stringify;
  fs.writeFileSync(
    path.join(userDir, 'settings.js'),
    `require(${json(path.join(__dirname, 'probe.cjs'))})(require(${json(nodeRed)}));
     module.exports = ${json(settings)};`,
  );

  const child = fork(path.join(nodeRed, 'red.js'), ['--userDir', userDir], {
    execPath: node,
    execArgv: [],
    env: { ...process.env, ...options.env },
    serialization: 'advanced',
    silent: true,
  });
  return new NodeRed(child, userDir).ready();
}

/** Collects what happens in a running Node-RED. Its waits fail after 30 s, showing the log. */
export class NodeRed {
  /** Of the editor, ending in a slash. */
  url = '';
  log = '';
  /** Messages sent on a wired output, until `output` takes them. */
  readonly outputs: { id: string; port: number; msg: Message }[] = [];
  /** Messages that a Catch node got, by the failing node, until `error` takes them. */
  readonly errors: { id: string; msg: Message }[] = [];
  /** Every status so far. */
  readonly statuses: { id: string; status: Status }[] = [];
  private starts = 0;
  private failure: string | undefined;
  private readonly changes = new EventEmitter().setMaxListeners(0);

  constructor(
    readonly process: ChildProcess,
    readonly userDir: string,
  ) {
    for (const stream of [process.stdout!, process.stderr!]) {
      stream.setEncoding('utf8').on('data', (text) => this.record({ kind: 'log', text }));
    }
    process.on('message', (report) => this.record(report as Message));
    process.on('error', ({ message }) => this.record({ kind: 'failed', reason: message }));
    process.on('close', (code) => this.record({ kind: 'failed', reason: `Exited with ${code}` }));
  }

  async ready(): Promise<this> {
    [this.url] = await this.logged(/http:\/\/127\.0\.0\.1:\d+\/\S*(?=\s)/);
    await this.until('the first start', () => this.starts > 0);
    return this;
  }

  /** Ends once the flows have started. `nodes` and `flows` restart only what was modified. */
  async deploy(flows: FlowNode[], type: 'full' | 'nodes' | 'flows' = 'full'): Promise<void> {
    const before = this.starts;
    this.process.send({ kind: 'deploy', flows, type });
    await this.until('the deploy', () => this.starts > before);
  }

  /** Hands a node a message. For an inject node, that is a press of its button. */
  inject(id: string, msg: Message = {}): void {
    this.injectAtOnce([[id, msg]]);
  }

  /** Hands over all messages in one turn of Node-RED's event loop. */
  injectAtOnce(messages: [id: string, msg: Message][]): void {
    this.process.send({ kind: 'inject', messages });
  }

  /** Takes the oldest message from a node's output; the first output is 0. */
  async output(id: string, port = 0): Promise<Message> {
    const next = () => take(this.outputs, (it) => it.id === id && it.port === port);
    return (await this.until(`output ${port} of ${id}`, next)).msg;
  }

  /** Takes the oldest message that a node failed with. Its `error` has `code` and `message`. */
  async error(id: string): Promise<Message> {
    return (await this.until(`an error of ${id}`, () => take(this.errors, (it) => it.id === id)))
      .msg;
  }

  /** Injects a message and takes the next one from the node's first output. */
  ask(id: string, msg: Message = {}): Promise<Message> {
    this.inject(id, msg);
    return this.output(id);
  }

  /** Waits until a node's present status has such a text. */
  status(id: string, text: RegExp): Promise<Status> {
    return this.until(`status ${text} of ${id}`, () => {
      const status = this.statuses.findLast((it) => it.id === id)?.status;
      return text.test(status?.text ?? '') && status;
    });
  }

  logged(text: RegExp): Promise<RegExpExecArray> {
    return this.until(`${text} in the log`, () => text.exec(this.log));
  }

  /** Forgets everything collected so far. */
  clear(): void {
    this.log = '';
    for (const list of [this.outputs, this.errors, this.statuses]) list.length = 0;
  }

  /** Calls the admin API at a path such as `tmcl/ports`. A body makes it a POST. */
  request(route: string, { body, token }: { body?: unknown; token?: string } = {}) {
    return fetch(this.url + route, {
      method: body === undefined ? 'GET' : 'POST',
      headers: {
        accept: 'application/json',
        'content-type': 'application/json',
        ...(token && { authorization: `Bearer ${token}` }),
      },
      body: JSON.stringify(body),
    });
  }

  /** The token of a user of `adminAuth`. */
  async login(username: string, password: string): Promise<string> {
    const grant = { client_id: 'node-red-admin', grant_type: 'password', scope: '' };
    const response = await this.request('auth/token', { body: { ...grant, username, password } });
    if (!response.ok) throw new Error(`${username} could not log in: ${response.status}`);
    return ((await response.json()) as Message).access_token;
  }

  /** SIGTERM closes the flows first; SIGKILL is a crash. */
  async stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<void> {
    if (this.process.exitCode !== null || this.process.signalCode !== null) return;
    const exited = once(this.process, 'exit');
    this.process.kill(signal);
    await exited;
  }

  /** Asks `probe` after everything that is collected, and now and then, until it gives something. */
  async until<T>(what: string, probe: () => T | undefined | null | false): Promise<T> {
    const deadline = Date.now() + WAIT_MS;
    for (;;) {
      const found = probe();
      if (found) return found;
      if (this.failure ?? Date.now() > deadline) {
        const errors = this.errors.map(({ id, msg }) => `${id}: ${msg.error.message}`);
        const headline = `${this.failure ?? 'Timed out'} while waiting for ${what}`;
        throw new Error([headline, ...errors, this.log].join('\n'));
      }
      const soon = AbortSignal.timeout(RECHECK_MS);
      await once(this.changes, 'change', { signal: soon }).catch(() => undefined);
    }
  }

  private record({ kind, ...report }: Message): void {
    if (kind === 'log') this.log += report.text;
    if (kind === 'output') this.outputs.push(report as NodeRed['outputs'][number]);
    if (kind === 'error') this.errors.push(report as NodeRed['errors'][number]);
    if (kind === 'status') this.statuses.push(report as NodeRed['statuses'][number]);
    if (kind === 'started') this.starts += 1;
    if (kind === 'failed') this.failure = report.reason;
    this.changes.emit('change');
  }
}

function take<T>(list: T[], matches: (item: T) => boolean): T | undefined {
  const index = list.findIndex(matches);
  return index < 0 ? undefined : list.splice(index, 1)[0];
}
