import assert from 'node:assert/strict';
import {
  belongsToBootLoader,
  effectOf,
  mayGoUnanswered,
  replyLayout,
  startsMotion,
  startsProgram,
} from '../../src/lib/protocol/traits';

/** Commands are written `opcode.type.motor`, with zeros at the end left out. */
const list = (text) => text.trim().split(/\s+/);
function parse(text) {
  const [opcode, type = 0, motor = 0] = text.split('.').map(Number);
  return { opcode, type, motor, value: 0 };
}
const those = (text, test) => list(text).filter((each) => test(parse(each)));
const EVERY_OPCODE = Array.from({ length: 256 }, (_, opcode) => opcode).join(' ');

describe('command traits', () => {
  const effects = {
    read: '6.1 10.66 13.2 15 31.1 134 135 136 136.1',
    idempotent: `1 2 3 4 4.2 5.0 5.4 7.4 8.4 9.77 9.66.2 11.0.2 12.0.2 13.1 14.0.2 25 26 30.1
      30.1.255 31.1.255 128 131 132 133`,
    once: `4.1 5.1 5.209 5.216 9.65 9.66 9.67 9.69 9.70 9.71 9.76 13 19 32 33 34 35 39 40 41 42 43
      44 45 46.1 64 71 129 130 137 138 139 255 99`,
  };
  for (const [effect, commands] of Object.entries(effects)) {
    it(`knows the commands whose effect is "${effect}"`, () => {
      assert.deepEqual(
        those(commands, (command) => effectOf(command) !== effect),
        [],
      );
    });
  }

  it('knows what can start a motor', () => {
    const starting = '1 2 4 4.1 4.2 13 46 50 51 5.0 5.1 5.2 5.3 5.138 34.0 8.138';
    assert.deepEqual(those(`${starting} 3 5.4 6.0 13.1 13.2 30`, startsMotion), list(starting));
    assert.deepEqual(those(EVERY_OPCODE, startsProgram), list('129 130'));
  });

  it('knows the replies that are special or missing', () => {
    const layouts = list('134 136 136.1 135').map((each) => replyLayout(parse(each)));
    assert.deepEqual(layouts, ['stored', 'text', 'standard', 'standard']);
    assert.deepEqual(those(EVERY_OPCODE, mayGoUnanswered), list('137 255'));
  });

  it('knows the boot loader’s commands', () => {
    const expected = list('200 201 202 203 204 205 206 207 208 242');
    assert.deepEqual(those(EVERY_OPCODE, belongsToBootLoader), expected);
  });
});
