/** Runs the frozen files of test/released against the package as it is installed. */
import assert from 'node:assert/strict';
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import commandLine from '../released/0.1.0/command-line.cjs';
import FLOWS from '../released/0.1.0/flows.json';
import { holds } from '../released/0.1.0/holds.cjs';
import MESSAGES from '../released/0.1.0/messages.cjs';
import routes from '../released/0.1.0/routes.cjs';
import { openEditor } from './support/browser';
import { installed, ROOT, tarball, tempFolder } from './support/install';
import { type Message, type NodeRed, startNodeRed } from './support/node-red';
import { Pty } from './support/pty';

const FROZEN = path.join(ROOT, 'test/released/0.1.0');

function node(args: string[], cwd: string) {
  return new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) => {
    execFile(process.execPath, args, { cwd, timeout: 100_000 }, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    );
  });
}

/** What messages.cjs is given: the nodes of one tab, by the rest of their ids. */
function tabOf(red: NodeRed, name: string) {
  const idOf = (id: string) => `${name}-${id}`;
  const tab = {
    send: (...messages: [string, Message][]) =>
      red.injectAtOnce(messages.map(([id, msg]) => [idOf(id), msg])),
    output: (id: string, port = 0) => red.output(idOf(id), port),
    error: (id: string) => red.error(idOf(id)),
    status: (id: string, text: RegExp) => red.status(idOf(id), text),
    /** Gives the message as it ends, on an output or at a Catch node. */
    async tries(id: string, msg: Message) {
      const _msgid = crypto.randomUUID();
      tab.send([id, { ...msg, _msgid }]);
      return red.until(`the end of a message to ${idOf(id)}`, () => {
        for (const list of [red.outputs, red.errors]) {
          const index = list.findIndex((it) => it.msg._msgid === _msgid);
          if (index >= 0) return list.splice(index, 1)[0].msg;
        }
      });
    },
    async gives(id: string, msg: Message, expected: Message) {
      const result = await tab.tries(id, msg);
      holds(result, { error: undefined, ...expected }, idOf(id));
      return result;
    },
    async fails(id: string, msg: Message, code: string) {
      const result = await tab.tries(id, msg);
      assert.equal(result.error?.code, code, `${idOf(id)}: ${JSON.stringify(result)}`);
      return result;
    },
  };
  return tab;
}

describe('what was written for release 0.1.0', () => {
  const folder = tempFolder('released');
  const absentPath = path.join(folder, 'absent');
  const command = path.join(folder, 'node_modules/.bin/tmcl');
  let server: ChildProcess;
  let tcpPort: string;
  let pty: Pty;

  before(async () => {
    const install = await installed([await tarball(), '--omit=optional']);
    fs.symlinkSync(path.join(install, 'node_modules'), path.join(folder, 'node_modules'));
    fs.cpSync(FROZEN, folder, { recursive: true });
    pty = await Pty.start();
    server = spawn(process.execPath, [command, ...commandLine.SIMULATE.args]);
    const [printed] = await once(server.stdout!, 'data');
    [, tcpPort] = commandLine.SIMULATE.prints.exec(String(printed))!;
  });

  after(async () => {
    server?.kill();
    await pty?.close();
  });

  it('the library program runs, and ends by itself', async () => {
    assert.deepEqual(await node(['library.cjs'], folder), { code: 0, stdout: 'ok\n', stderr: '' });
  });

  it('the TypeScript program compiles against the shipped types', async () => {
    const options = '--noEmit --strict --module nodenext --lib es2022 --types node --typeRoots';
    const tsc = [require.resolve('typescript/bin/tsc'), 'types.mts', ...options.split(' ')];
    const result = await node([...tsc, path.join(ROOT, 'node_modules/@types')], folder);
    assert.deepEqual(result, { code: 0, stdout: '', stderr: '' });
  });

  it('the command takes every flag', () =>
    commandLine.check((args: string[]) => node([command, ...args], folder), {
      folder,
      tcpPort,
      absentPath,
      serialPath: pty.path,
    }));

  describe('the flows', () => {
    let red: NodeRed;

    before(async () => {
      const paths = { SERIAL_PATH: pty.path, ABSENT_PATH: absentPath };
      const env = {
        ...paths,
        TCP_PORT: tcpPort,
        INCLUDES: path.join(FROZEN, 'include'),
        PARK: '12',
      };
      red = await startNodeRed({ env });
      await red.deploy(FLOWS);
    });
    after(() => red?.stop());

    for (const [name, check] of Object.entries(MESSAGES))
      it(`answer their messages on the tab "${name}"`, () => check(tabOf(red, name)));

    it('are served by every admin route', () =>
      routes((route: string, body: unknown) => red.request(route, { body })));

    it('open in the editor as valid, and keep their settings through a dialog', async () => {
      const editor = await openEditor(red);
      try {
        const ours = FLOWS.filter(({ type }) => type.startsWith('tmcl-'));
        for (const { id } of ours) assert.deepEqual(await editor.validationErrors(id), [], id);
        const firstOfEachType = new Map(ours.toReversed().map(({ type, id }) => [type, id]));
        for (const id of firstOfEachType.values()) {
          await editor.edit(id);
          await editor.save();
        }
        const saved = await editor.nodes();
        for (const stored of ours) {
          const now = saved.find(({ id }) => id === stored.id);
          // The editor moves a node whose label grows.
          holds(now, { ...stored, x: () => true }, stored.id);
        }
        assert.deepEqual(editor.problems, []);
      } finally {
        await editor.close();
      }
    });
  });
});
