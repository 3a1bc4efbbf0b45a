import assert from 'node:assert/strict';
import { roundEvenly } from '../../src/lib/numbers';
import { quote } from '../../src/lib/values/quote';
import { readsAsNumber, toBoolean, toInteger, toNumber } from '../../src/lib/values/read';

describe("reading a user's values", () => {
  it('takes numbers, and text that is nothing but one', () => {
    const read = [1.5, ' 12 ', '-.5', '1e3', '+7', -0].map((value) => toNumber(value, 'x'));
    assert.deepEqual(read, [1.5, 12, -0.5, 1000, 7, 0]);
  });

  it('reads nothing else as a number', () => {
    const bad = ['', ' ', null, undefined, NaN, Infinity, '1e999', '12abc', '5,', '0x10', true];
    for (const value of [...bad, [], [1], {}, Buffer.from([0, 49]), 1n]) {
      assert.throws(() => toNumber(value, 'x'), { code: 'TMCL_INVALID_INPUT' });
    }
    assert.throws(() => toInteger('1.5', 'x'), /whole number, but is 1.5/);
  });

  it('takes a decimal comma, a typographic minus and a buffer of text', () => {
    const given = ['12,5', '0,125', '1234,567', '-,5', '1,5e3', '\u22127', '\u20132,5', '1.200'];
    const read = [...given, Buffer.from('\ufeff25\r\n')].map((value) => toNumber(value, 'x'));
    assert.deepEqual(read, [12.5, 0.125, 1234.567, -0.5, 1500, -7, -2.5, 1.2, 25]);
  });

  it('does not guess at a comma that may separate thousands, unless told', () => {
    assert.throws(() => toNumber('1,200', 'x'), /"1,200", which could be 1.2 or 1200/);
    assert.throws(() => toNumber('-12,500 mm', 'x', { unit: 'mm' }), /-12.5 or -12500/);
    assert.equal(toNumber('1,200', 'x', { decimalComma: true }), 1.2);
    for (const text of ['1,200.5', '1.200,5', '1,200,000', '1 200', "1'200", '1\u202f200,5']) {
      assert.throws(() => toNumber(text, 'x', { decimalComma: true }), /thousands separators/);
    }
  });

  it('takes the unit in question in any spelling, and names both if it is another', () => {
    for (const [unit, ...texts] of [
      ['mm', '25 mm', '25MM', '25,0\u00a0Mm'],
      ['mm/s²', '25 mm/s2', '25 mm/s^2', '25 mm / s / s'],
      ['deg', '25°', '25 Grad'],
      ['rpm', '25 U/min', '25 RPM'],
      ['microsteps/s', '25 µsteps/s', '25 µSchritte/s'],
      ['A RMS', '25 A'],
      ['%', '25%'],
    ]) {
      for (const text of texts) assert.equal(toNumber(text, 'x', { unit }), 25, text);
    }
    assert.throws(() => toNumber('25 cm', 'x', { unit: 'mm' }), /in mm, but "25 cm" is in cm/);
    for (const [unit, text] of [
      ['mm/s', '25 mm'],
      ['A', '25 mA'],
      ['microsteps', '25 steps'],
      ['s', '25 ms'],
    ]) {
      assert.throws(() => toNumber(text, 'x', { unit }), /is in/, text);
    }
    assert.throws(() => toNumber('25 mm', 'x'), /without a unit/);
  });

  it('tells a name from what is meant as a number', () => {
    const isNumber = (value) => readsAsNumber(value, { unit: 'mm' });
    assert.deepEqual(
      [3, '3', '3 mm', '1,200', '1 200'].filter((it) => !isNumber(it)),
      [],
    );
    assert.deepEqual(['park', '2nd', '1A', 'A1', '', null].filter(isNumber), []);
  });

  it('forgives a whole number the noise of binary fractions, and no more', () => {
    const read = [1.1 * 100, 0.1 + 0.2 - 0.3, -4.35 * 100].map((it) => toInteger(it, 'x'));
    assert.deepEqual(read, [110, 0, -435]);
    for (const value of [110.000001, 2 ** 31 - 0.999]) assert.throws(() => toInteger(value, 'x'));
  });

  it('reads only the words for on and off as a boolean', () => {
    for (const value of [true, 1, '1', ' ON ', 'true']) assert.equal(toBoolean(value, 'x'), true);
    for (const value of [false, 0, '0', 'Off', 'false']) assert.equal(toBoolean(value, 'x'), false);
    for (const value of [2, '', 'yes', null, [1]]) {
      assert.throws(() => toBoolean(value, 'x'), { code: 'TMCL_INVALID_INPUT' });
    }
  });

  it('rounds halves away from zero', () => {
    assert.deepEqual([2.5, -2.5, -0.4].map(roundEvenly), [3, -3, 0]);
  });

  it('quotes text short, on one line and without control characters', () => {
    assert.equal(quote('a\n\x1b[2J'), '"aU+000AU+001B[2J"');
    assert.equal(quote('x'.repeat(1000)), `"${'x'.repeat(60)}…"`);
  });
});
