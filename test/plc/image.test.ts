import assert from 'node:assert/strict';
import { ERROR_CODES } from '../../src/lib/errors';
import { readImage, writeImage } from '../../src/lib/plc/image';
import { read } from '../editor/support';

const HIGH = { scale: 1000, wordOrder: 'highFirst' };
const LOW = { scale: 1000, wordOrder: 'lowFirst' };
/** 100,000 is 0x000186A0, and -2,500 is 0xFFFFF63C. */
const WORDS = [0b0100011, 1, 0x0001, 0x86a0, 0xffff, 0xf63c, 50, 0xfffe];
const COMMAND = {
  ...{ enable: true, execute: true, stop: false, reset: false, pause: false },
  ...{ jogPositive: true, jogNegative: false },
  ...{ mode: 1, target: 100, velocity: -2.5, override: 50, heartbeat: 0xfffe },
};
const STATUS = {
  ...{ online: true, enabled: true, referenced: false, busy: false, done: false },
  ...{ aborted: false, error: true, moving: true },
  ...{ errorId: 12, position: 100, velocity: -2.5, index: 3, heartbeat: 7 },
};

describe('the images of a PLC', () => {
  it('reads a command in every form', () => {
    for (const [payload, form, coding = HIGH] of [
      [WORDS, 'list'],
      [[35, 1, 0x86a0, 1, 0xf63c, 0xffff, 50, 0xfffe], 'list', LOW],
      [[35, 1, 1, -31072, -1, -2500, 50, -2], 'list'],
      [Int16Array.from(WORDS), 'list'],
      [JSON.stringify(WORDS), 'list'],
      [Buffer.from('00230001000186a0fffff63c0032fffe', 'hex'), 'buffer'],
      [COMMAND, 'object'],
      [Buffer.from(JSON.stringify({ ...COMMAND, enable: 1, stop: 'off' })), 'object'],
    ]) {
      assert.deepEqual(readImage(payload, coding), { command: COMMAND, form });
    }
  });

  it('has each command bit in its place', () => {
    const names = ['enable', 'execute', 'stop', 'reset', 'pause', 'jogPositive', 'jogNegative'];
    for (const [bit, name] of names.entries()) {
      const { command } = readImage([1 << bit, 0, 0, 0, 0, 0, 0, 0], HIGH);
      assert.deepEqual(
        names.filter((it) => command[it]),
        [name],
      );
    }
  });

  it('does not scale the number of a named position', () => {
    assert.equal(readImage([0, 5, 0, 2, 0, 0, 0, 0], HIGH).command.target, 2);
  });

  it('writes a status in every form', () => {
    assert.deepEqual(writeImage(STATUS, 'list', HIGH), [0xc3, 12, 1, 0x86a0, 0xffff, 0xf63c, 3, 7]);
    assert.deepEqual(writeImage(STATUS, 'list', LOW), [0xc3, 12, 0x86a0, 1, 0xf63c, 0xffff, 3, 7]);
    const bytes = writeImage(STATUS, 'buffer', HIGH);
    assert.equal(bytes.toString('hex'), '00c3000c000186a0fffff63c00030007');
    assert.deepEqual(writeImage(STATUS, 'object', HIGH), STATUS);
  });

  it('never wraps what does not fit', () => {
    const words = writeImage({ ...STATUS, position: 3e6, velocity: -3e6 }, 'list', HIGH);
    assert.deepEqual(words.slice(2, 6), [0x7fff, 0xffff, 0x8000, 0]);
  });

  it('refuses what is no image, and says why', () => {
    for (const [payload, message] of [
      [undefined, /must be a list of 8 words.*nothing/],
      [1700000000000, /must be a list/],
      [WORDS.slice(1), /8 words, but has 7/],
      [new Array(8), /word 0/],
      [WORDS.with(3, 65536), /word 3 .* 16 bits/],
      [WORDS.with(3, 1.5), /whole number/],
      [WORDS.with(0, 0x0300), /byte order/],
      [Buffer.alloc(15), /16 bytes, but has 15/],
      [Buffer.from('03000001000186a0fffff63c0032fffe', 'hex'), /byte order/],
      [{ enabled: true }, /no field "enabled"/],
      [{ stop: 'yes' }, /stop bit/],
      [{ target: null }, /target must be a number/],
    ]) {
      assert.throws(() => readImage(payload, HIGH), { code: 'TMCL_INVALID_INPUT', message });
    }
  });

  it('numbers the errors as the manual does', () => {
    const rows = read('docs/plc.md').matchAll(/\| (\d+) +\| `(TMCL_\w+)`/g);
    const listed = [];
    for (const [, number, code] of rows) listed[number - 1] = code;
    assert.deepEqual(listed, ERROR_CODES);
  });
});
