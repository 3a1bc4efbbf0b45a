import assert from 'node:assert/strict';
import { assemble, assembleOrThrow } from '../../src/lib/language/assembler';
import { problemsFor } from '../../src/lib/language/model-check';
import { parseCommand } from '../../src/lib/language/parse-command';
import { findModel, TMCM_1140, unknownModel } from '../../src/lib/models/catalogue';

const problems = (text, model = TMCM_1140, oldFirmware = false) =>
  problemsFor(parseCommand(text), model, oldFirmware);

describe('model check', () => {
  const refused = {
    'MST 1': /no motor 1/,
    'ROL 0, 2048': /speeds up to 2047/,
    'MVP 3, 0, 0': /MVP has no type 3/,
    'MVP COORD, 0, 21': /0 to 20, not 21/,
    'SCO 21, 0, 0': /0 to 20, not 21/,
    'GAP 127, 0': /no axis parameter 127/,
    'SAP 4, 0, 2048': /maxVelocity takes whole numbers from 0 to 2047/,
    'AAP 206, 0': /loadValue can only be read/,
    'STAP 174, 0': /not kept in EEPROM/,
    'GGP 77, 1': /no global parameter 77 in bank 1/,
    'SGP 77, 0, 2': /autoStart takes/,
    'STGP 56, 2': /0 to 55/,
    'EI 4': /no interrupt 4/,
    'SIO 2, 2, 1': /no output 2/,
    'SIO 1, 1, 1': /no outputs in bank 1/,
    'SIO 255, 1, 1': /no outputs in bank 1/,
    'GIO 0, 3': /no ports in bank 3/,
    'CALCV SWAP, 1, 2': /cannot SWAP/,
    'CALCVV ADD, 1, 256': /0 to 255, not 256/,
    'CALCVV ADD, 1, -1': /0 to 255, not -1/,
    'GIO 4, 0': /no input 4/,
    '29 0, 0, 0': /no opcode 29/,
  };
  for (const [text, pattern] of Object.entries(refused)) {
    it(`refuses ${text} for a TMCM-1140`, () => assert.match(problems(text).join(), pattern));
  }

  it('passes the edges of what a TMCM-1140 takes', () => {
    const fine = `ROR 0, -2047; SCO 20, 255, 0; WAIT TICKS, 9, 5; STGP 55, 2; AGP 255, 2; EI 255
      SGP 0, 3, $FFFFFFFF; SGP 73, 0, 1234; SAP 174, 0, -64; SIO 255, 2, -1; SIO 0, 0, 1; GIO 8, 1
      CALCVV SWAP, 1, 255; CALCV COMP, 1, 300; GIO 1, 2`;
    for (const text of fine.split(/[;\n]/)) assert.deepEqual(problems(text), [], text);
  });

  it('refuses newer instructions and parameters only for old firmware', () => {
    for (const text of ['DJNZ 1, 0', 'GAP 150, 0', 'GGP 90, 0', 'EI 41', 'VECT 42, 0']) {
      assert.deepEqual(problems(text), []);
      assert.match(problems(text, TMCM_1140, true).join(), /needs newer firmware/);
    }
    for (const text of ['EI 40', 'EI 255']) assert.deepEqual(problems(text, TMCM_1140, true), []);
  });

  it('checks a sibling against its table, but lets pass what the table leaves out', () => {
    const model = findModel('TMCM-1260');
    for (const text of ['ROR 0, 51200', 'SAP 15, 0, 100', 'SAP relativeToActual, 0, 1']) {
      assert.deepEqual(problems(text, model), []);
    }
    assert.match(problems('SAP 6, 0, 256', model).join(), /runCurrent takes/);
  });

  it('takes a multi-axis move on the models that have one, with the motors that they have', () => {
    const [three, six] = [findModel(3110), findModel(6110)];
    for (const text of ['MVP COORD, $47, 1', 'MVP COORD, $85, 20', 'MVPA COORD, $43']) {
      assert.deepEqual([problems(text, three), problems(text, six)], [[], []]);
      assert.match(problems(text).join(), /no motor/);
    }
    assert.equal(assembleOrThrow('MVP COORD, $7F, 1', { model: six, strict: true })[0].motor, 127);
    assert.match(problems('MVP COORD, $49, 1', three).join(), /no motor 3/);
    assert.match(problems('MVP COORD, $47, 21', three).join(), /Coordinates run/);
    for (const text of ['MVP ABS, $47, 1', 'MVP COORD, $40, 1', 'MVP COORD, $C7, 1', 'MST $47']) {
      assert.match(problems(text, six).join(), /no motor/);
    }
  });

  it('tells of a parameter that a sibling lacks, or has elsewhere', () => {
    assert.match(problems('SAP vsense, 0, 1', findModel(1260)).join(), /has no vsense/);
    assert.match(problems('SGP 87, 0, 5', findModel(6214)).join(), /at 86, not 87/);
    assert.deepEqual(problems('SGP 86, 0, 5', findModel(6214)), []);
  });

  it('assumes nothing of an unknown module', () => {
    for (const text of ['ROR 5, 51200', 'SAP 127, 2, 1', 'GGP 1, 1', '29 0, 0, 0', 'EI 4']) {
      assert.deepEqual(problems(text, unknownModel('TMCM-9999')), []);
    }
  });

  it('refuses for any module what a download would not store', () => {
    assert.throws(() => assembleOrThrow('137 0, 0, 1234', { strict: true }), /carry it out/);
    assert.throws(() => assembleOrThrow('0 0, 0, 0', { strict: true }), /marks the end/);
  });

  it('is a warning when assembling and an error when strict', () => {
    const source = 'MST 0\n  MST 1';
    const { commands, diagnostics } = assemble(source, { model: TMCM_1140 });
    assert.equal(commands.length, 3);
    assert.deepEqual(
      diagnostics.map(({ severity }) => severity),
      ['warning'],
    );
    assert.throws(() => assembleOrThrow(source, { model: TMCM_1140, strict: true }), {
      code: 'TMCL_ASSEMBLY',
      message: /^program:2:3: The TMCM-1140 has no motor 1/,
    });
  });

  it('counts the added STOP against the memory', () => {
    const options = { model: TMCM_1140, strict: true };
    assert.equal(assembleOrThrow('MST 0\n'.repeat(2047), options).length, 2048);
    assert.throws(
      () => assembleOrThrow('MST 0\n'.repeat(2048), options),
      /With its final STOP, the program has 2049 .* holds 2048/,
    );
  });
});
