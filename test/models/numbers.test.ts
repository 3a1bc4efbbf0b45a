import assert from 'node:assert/strict';
import { quote, roundEvenly, toBoolean, toInteger, toNumber } from '../../src/lib/numbers';

describe("reading a user's values", () => {
  it('takes numbers, and text that is nothing but one', () => {
    const read = [1.5, ' 12 ', '-.5', '1e3', '+7', -0].map((value) => toNumber(value, 'x'));
    assert.deepEqual(read, [1.5, 12, -0.5, 1000, 7, 0]);
  });

  it('reads nothing else as a number', () => {
    const bad = ['', ' ', null, undefined, NaN, Infinity, '1e999', '12abc', '1,5', '0x10', true];
    for (const value of [...bad, [], [1], {}, Buffer.from('1'), 1n]) {
      assert.throws(() => toNumber(value, 'x'), { code: 'TMCL_INVALID_INPUT' });
    }
    assert.throws(() => toInteger('1.5', 'x'), /whole number, but is 1.5/);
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
