import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { version } from '../../package.json';
import { bytes } from '../support/hex';

const MAIN = [require.resolve('tsx/cli'), path.join(__dirname, '../../src/cli/main.ts')];

describe('tmcl', () => {
  let folder;
  const at = (name) => path.join(folder, name);
  const tmcl = (...args) =>
    spawnSync(process.execPath, [...MAIN, ...args], { cwd: folder, encoding: 'utf8' });

  function assertFails(args, status, pattern) {
    const result = tmcl(...args);
    assert.match(result.stderr, pattern);
    assert.doesNotMatch(result.stderr, /^\s+at /m);
    assert.deepEqual([result.status, result.stdout], [status, '']);
  }

  beforeEach(() => (folder = mkdtempSync(path.join(tmpdir(), 'tmcl-cli-'))));
  afterEach(() => rmSync(folder, { recursive: true }));

  it('prints its version and help', () => {
    assert.equal(tmcl('--version').stdout, `${version}\n`);
    assert.match(tmcl('--help').stdout, /assemble .*\n +disassemble /);
    assert.match(tmcl('assemble', '--help').stdout, /--model NAME/);
  });

  it('answers a wrong call with the usage and exit code 2', () => {
    assertFails(['asemble'], 2, /Did you mean assemble\?\n\nUsage: tmcl COMMAND/);
    assertFails(['assemble', 'a.tmc', '--fast'], 2, /--fast.*\n\nUsage: tmcl assemble/);
  });

  it('assembles a program with its includes, and disassembles the binary', () => {
    mkdirSync(at('lib'));
    writeFileSync(at('lib/Reach.inc'), 'reach = 1000');
    writeFileSync(at('a.tmc'), '#include reach.inc\nMVP REL, 0, -reach');
    assert.equal(tmcl('assemble', 'a.tmc', '-I', 'lib', '-o', 'a.bin').status, 0);
    assert.deepEqual(readFileSync(at('a.bin')), bytes('040100FFFFFC1817 1C0000000000001C'));
    assert.match(tmcl('disassemble', 'a.bin').stdout, /^ +MVP REL, 0, -1000\n +STOP\n$/);
  });

  it('lists errors as file:line:column and writes nothing', () => {
    writeFileSync(at('a.tmc'), 'MPV\nMST 1');
    const pattern = /^a\.tmc:1:1: Unknown instr.*\na\.tmc:2:1: warning: The TMCM-1140 has no motor/;
    assertFails(['assemble', 'a.tmc', '-o', 'a.bin', '--model', 'tmcm-1140'], 1, pattern);
    assert.equal(existsSync(at('a.bin')), false);
  });

  it('never writes over its input', () => {
    writeFileSync(at('a.tmc'), 'STOP');
    assertFails(['assemble', 'a.tmc', '-o', './a.tmc'], 1, /This is an input file/);
    assert.equal(readFileSync(at('a.tmc'), 'utf8'), 'STOP');
  });

  it('names a file that it cannot read', () => {
    assertFails(['disassemble', 'absent.bin'], 1, /^tmcl: absent\.bin: no such file/);
    writeFileSync(at('a.tmc'), 'STOP');
    assertFails(['disassemble', 'a.tmc'], 1, /This is text. A TMCL binary is needed/);
  });
});
