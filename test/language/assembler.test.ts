import assert from 'node:assert/strict';
import path from 'node:path';
import vm from 'node:vm';
import { buildSync } from 'esbuild';
import fc from 'fast-check';
import { assemble, assembleOrThrow } from '../../src/lib/language/assembler';

const STOP = [28, 0, 0, 0];
const fields = (source, options?) => assembleOrThrow(source, options).map(Object.values);
const value = (expression) => fields(`COMP ${expression}`)[0][3];
const messages = (source, options?) =>
  assemble(source, options).diagnostics.map((d) => `${d.file}:${d.line}:${d.column} ${d.message}`);
const including = (files) => ({
  include: (name) => (name in files ? { file: name, source: files[name] } : undefined),
});

function assertOneError(source, pattern, options?) {
  const found = messages(source, options);
  assert.equal(found.length, 1, found.join('\n'));
  assert.match(found[0], pattern);
  assert.deepEqual(assemble(source, options).commands, []);
}

describe('assembler', () => {
  it('resolves labels and constants in any case, before or after their definition', () => {
    const source = `
      JA MAIN
      _again: Twice: MVP REL, 0, -reach
      Main:
      reach = half * 2
      half    =  450
      jc ge, _AGAIN`;
    assert.deepEqual(fields(source), [[22, 0, 0, 2], [4, 1, 0, -900], [21, 5, 0, 1], STOP]);
  });

  it('tells a label from a keyword or mnemonic by its place', () => {
    assert.deepEqual(fields('MST 0\nStart: RFS START, 0\nStop: RFS STOP, 0\nJC GT, Stop\nSTOP'), [
      [3, 0, 0, 0],
      [13, 0, 0, 0],
      [13, 1, 0, 0],
      [21, 4, 0, 2],
      STOP,
    ]);
  });

  it('ignores whatever a comment holds', () => {
    const source = "//*** a: b = 1; don't #include x ***\nSAP 6,0, 90//™ // \0\n//ROR 0, 1";
    assert.deepEqual(fields(source), [[5, 6, 0, 90], STOP]);
  });

  it('keeps a comment a comment over a Unicode line separator', () => {
    for (const separator of ['\u2028', '\u2029', '\x85', '\v', '\f']) {
      assert.deepEqual(fields(`MST 0 // end${separator}ROL 0, 9`), [[3, 0, 0, 0], STOP]);
    }
    assert.deepEqual(fields('MST 0\u2028STOP'), [[3, 0, 0, 0], STOP]);
  });

  it('takes an unsigned value for a parameter that has one', () => {
    assert.deepEqual(fields('SGP timer1Period, 3, 4000000000')[0], [9, 1, 3, 0xee6b2800 | 0]);
  });

  it('warns of each operand that it rounds, and of nothing else', () => {
    const source =
      'MVP REL, 0, 25.600\nWAIT RFS, 0, 0.3\nWAIT TICKS, 0, 0.3\nCOMP 8/3\nCOMP ROUND(8/3)\nCOMP 1.1*100';
    assert.deepEqual(messages(source), [
      'program:1:13 25.6 is rounded to 26. A dot is the decimal point, so 25.600 is not 25600',
      'program:2:14 0.3 is rounded to 0. That means no time limit, and a tick is 10 ms',
      'program:3:16 0.3 is rounded to 0',
      'program:4:6 2.6666666666667 is rounded to 3',
    ]);
    const values = fields(source, { strict: true }).map((command) => command[3]);
    assert.deepEqual(values, [26, 0, 0, 3, 3, 110, 0]);
  });

  it('takes a number for a keyword, a spare zero, and NOT without an operand', () => {
    assert.deepEqual(fields('MVP 1, 0, 8\nGCO 0, 255, 0\nCALC NOT'), [
      [4, 1, 0, 8],
      [31, 0, 255, 0],
      [19, 8, 0, 0],
      STOP,
    ]);
  });

  describe('final STOP', () => {
    it('is not doubled', () => assert.deepEqual(fields('STOP'), [STOP]));
    it('is added for a label after the last instruction', () =>
      assert.deepEqual(fields('JA End\nSTOP\nEnd:'), [[22, 0, 0, 2], STOP, STOP]));
    it('is left out after #nostop', () =>
      assert.deepEqual(fields('RETI\n#nostop'), [[38, 0, 0, 0]]));
  });

  describe('expressions', () => {
    const cases = {
      '010': 10,
      $1f: 31,
      '0x1F': 31,
      '%1011': 11,
      $FFFFFFFF: -1,
      '$1E+1': 31,
      '1.5e+3': 1500,
      '-2147483648': -2147483648,
      '8/3': 3,
      '2.5': 3,
      '-2.5': -3,
      '-0.4': 0,
      '\u22125': -5,
      '2+3*4': 14,
      '(2+3)*4': 20,
      '10-3-2': 5,
      '64/4/2': 8,
      '2^3^2': 512,
      '-2^2': -4,
      '2^-1*8': 4,
      '1000*Sin(RAD(30))': 500,
      '1000*COS(RAD(60))': 500,
      '1000*TAN(RAD(45))': 1000,
      'DEG(ASIN(.5))': 30,
      'DEG(ACOS(.5))': 60,
      'DEG(ATAN(1))': 45,
      'LOG(1000)': 3,
      'LN(1000)': 7,
      'EXP(3)': 20,
      'SQRT(144)': 12,
      'ABS(-7)': 7,
      'INT(-2.9)': -2,
      'ROUND(2.6)*10': 30,
      'SIGN(-9)': -1,
    };
    for (const [expression, expected] of Object.entries(cases)) {
      it(`${expression} is ${expected}`, () => assert.equal(value(expression), expected));
    }

    it('rounds an operand, but not the constant in it', () => {
      assert.equal(fields('third = 1/3\nCOMP third * 300')[0][3], 100);
    });
  });

  describe('built-in names', () => {
    it('stand in for the standard includes', () => {
      const source = `#include tmclparam.tmc\n#include Interrupts.inc
        SAP APMaxCurrent, Motor1, 9\nEI TI_GLOBAL\nGAP loadValue, 0\nSGP timer1Period, 3, 5`;
      assert.deepEqual(fields(source), [
        [5, 6, 1, 9],
        [25, 255, 0, 0],
        [6, 206, 0, 0],
        [9, 1, 3, 5],
        STOP,
      ]);
    });

    it("give way to the program's own", () => {
      const source =
        'Motor0 = 2\nautoStart = 7\nTI_GLOBAL: MST Motor0\nGGP autoStart, 2\nJA TI_GLOBAL';
      assert.deepEqual(fields(source), [[3, 0, 2, 0], [10, 7, 2, 0], [22, 0, 0, 0], STOP]);
    });
  });

  describe('includes', () => {
    it('are inserted where they stand, and share all names', () => {
      const files = { 'my feed.inc': '#include "k.inc"\nFeed: JA Back', 'k.inc': 'k = 4' };
      const source = 'JA Feed\n#INCLUDE my feed.inc // x\n#include <k.inc>\nBack: COMP k';
      assert.deepEqual(fields(source, including(files)), [
        [22, 0, 0, 1],
        [22, 0, 0, 2],
        [20, 0, 0, 4],
        STOP,
      ]);
    });

    it('have their errors reported in their own file', () =>
      assertOneError('#include a', /^a:2:4 Unknown label/, including({ a: '\nJA b' })));

    it('are refused when they form a cycle', () => {
      const files = { a: '#include b', b: '#include a' };
      assertOneError('#include a', /cycle: a > b > a/, including(files));
    });

    it('are refused when they nest or multiply without end', () => {
      const include = (name) => ({ file: name, source: `#include ${name}x` });
      assertOneError('#include a', /nested more than 32/, { include });
      assertOneError('#include a\n'.repeat(300), /over 256 includes/, including({ a: '' }));
    });

    it('count towards the size limit', () => {
      const files = { a: ' '.repeat(600_000) };
      assertOneError('#include a\n#include a', /:2:10 .*larger than 1 MB/, including(files));
    });
  });

  describe('errors', () => {
    const cases = [
      ['MPV ABS, 0, 1', /1:1 Unknown instruction "MPV". Did you mean MVP\?/],
      ['MVP ASB, 0, 1', /1:5 "ASB" is not one of ABS, REL, COORD. Did you mean ABS\?/],
      ['Feed: JA Fede', /1:10 Unknown label "Fede". Did you mean Feed\?/],
      ['GAP actualPositon, 0', /Did you mean actualPosition\?/],
      ['COMP SQR(4)', /Did you mean SQRT\?/],
      ['#inclde a', /Did you mean #include\?/],
      ['#include a.inc', /Cannot include "a.inc": no include folder is set/],
      ['ROR 0, maxVelocity', /Unknown name "maxVelocity"/],
      ['SGP autoStart, 2, 1', /autoStart is in bank 0, not 2/],
      ['MVP ABS, 0', /Too few operands. Write MVP ABS\|REL\|COORD, motor, number/],
      ['MVP ABS, 0, 1,000', /Too many operands/],
      ['GAP 1, 0, 5', /Too many operands/],
      ['5', /Too few operands. Write opcode type, motor, value/],
      ['SAP 4,, 1', /1:6 A value is missing after ","/],
      ['SAP 4 0 1', /1:7 A comma is missing after "4". Write SAP axis parameter, motor, number/],
      ['CALC MUL 3', /1:10 A comma is missing after "MUL"/],
      ['ROR 0 -500', /1:7 A comma is missing after "0"/],
      ['ROR 0 - 500', /must be from 0 to 255/],
      ['MVP ABS, 0, 51 200', /1:16 Expected an operator, a comma/],
      ['GAP, 1, 0', /1:4 Stray comma after "GAP". Write GAP axis parameter, motor/],
      ['SAP 4,, 0, 1', /1:7 Stray comma after ","/],
      ['MST 0,', /1:6 Stray comma at the end/],
      ['WAIT TICKS, 0, 2,5', /1:17 Too many operands. If "2,5" is one number/],
      ['SGP 0, 2, 3000000000', /to 2147483647, not 3000000000/],
      ['SGP 1, 3, 4294967296', /to 4294967295, not 4294967296/],
      ['MST 0 ; halt', /A comment starts with \/\//],
      ['MST 256', /motor or bank must be from 0 to 255, not 256/],
      ['COMP 2147483648', /from -2147483648 to 2147483647/],
      ['COMP $100000000', /does not fit in 32 bits/],
      ['COMP 12abc', /Expected a number such as/],
      ['COMP 1/0', /1:7 Division by zero/],
      ['COMP SQRT(-1)', /not a finite number/],
      ['COMP (1', /bracket is not closed/],
      ['COMP constructor', /Unknown name/],
      ['COMP process.exit(1)', /Unknown name "process"/],
      ['COMP \x1b', /"U\+001B". Remove the colour codes/],
      ['a: STOP\nA = 1', /2:1 "A" is already defined at program:1/],
      ['a = b\nb = a\nCOMP a\nCOMP b', /defined in terms of itself/],
      ['// nothing', /no instructions/],
    ];
    for (const [source, pattern] of cases) {
      it(`explains ${JSON.stringify(source)}`, () => assertOneError(source, pattern));
    }

    it('come all at once, in order and with their extent', () => {
      const source = 'JA nowhere\r\n\tFOO 1\r\n#bad\r\nMST 200 + 100';
      const { diagnostics } = assemble(source);
      assert.deepEqual(
        diagnostics.map(({ line, column, length }) => [line, column, length]),
        [
          [1, 4, 7],
          [2, 2, 3],
          [3, 1, 4],
          [4, 5, 9],
        ],
      );
      assert.throws(() => assembleOrThrow(source), {
        code: 'TMCL_ASSEMBLY',
        message: /^program:1:4: .*\nprogram:2:2: .*\nprogram:3:1: .*\nprogram:4:5: .*$/,
        cause: diagnostics,
      });
    });

    it('only warns of a jump out of the program', () => {
      assert.deepEqual(messages('JA 2'), ['program:1:1 Address 2 lies outside the program']);
      assert.equal(fields('JA 2').length, 2);
    });

    it('never throws, and gives commands exactly when there is no error', () => {
      const words = 'MVP|JA|COMP|STOP|ABS|a|b|5|$|1e|.|,|:|=|(|)|^|-|/|#|include| | |\n|\n|\0|é';
      const soup = fc.array(fc.constantFrom(...words.split('|'))).map((parts) => parts.join(''));
      const property = fc.property(soup, (source) => {
        const { commands, diagnostics } = assemble(source);
        return diagnostics.some(({ severity }) => severity === 'error') === (commands.length === 0);
      });
      fc.assert(property, { seed: 1, numRuns: 3000 });
    });
  });

  describe('limits', () => {
    it('refuses source over 1 MB', () => assertOneError(' '.repeat(2 ** 20 + 1), /1 MB/));
    it('refuses an endless program', () => assertOneError('STOP\n'.repeat(20_000), /over 16384/));

    it('counts the final STOP', () => {
      assert.equal(fields('RSUB\n'.repeat(16_383)).length, 16_384);
      assertOneError('RSUB\n'.repeat(16_384), /:16384:1 With its final STOP.* over 16384/);
    });

    it('refuses absurd nesting', () => {
      for (const opening of ['(', '-', '2^', 'ABS(']) {
        assertOneError(`COMP ${opening.repeat(20_000)}1`, /nested more than 32/);
      }
      for (const brackets of [0, 31]) {
        const use = (n) => `${'ABS('.repeat(brackets)}c${n}${')'.repeat(brackets)}`;
        const chain = Array.from({ length: 5000 }, (_, n) => `c${n} = ${use(n + 1)}`).join('\n');
        assert.match(messages(`${chain}\nSTOP`)[0], /nested more than 32/);
      }
    });

    it('refuses an endless number', () => assertOneError(`COMP ${'1'.repeat(1e6)}`, /not fit/));

    it('takes a long flat sum', () => assert.equal(value('1+'.repeat(20_000) + '1'), 20_001));

    it('lists 100 errors at most', () => {
      const found = messages(`STOP\n${'FOO\n'.repeat(5000)}`);
      assert.equal(found.length, 101);
      assert.match(found[100], /Further errors are not listed/);
    });
  });

  it('runs without any Node API, as in the editor', () => {
    const { outputFiles } = buildSync({
      entryPoints: [path.join(__dirname, '../../src/lib/language/assembler.ts')],
      bundle: true,
      write: false,
      globalName: 'tmcl',
    });
    const script = `${outputFiles[0].text}; tmcl.assemble('COMP 6 * 7').commands[0].value`;
    assert.equal(vm.runInNewContext(script), 42);
  });
});
