import assert from 'node:assert/strict';
import { parseSettingsExport } from '../../src/lib/language/settings-export';

describe('settings export', () => {
  it('gives every SAP line of every axis', () => {
    const source =
      '\r\n//=== module settings for axis 0 ===\r\nSAP 4, 0, 640 \t// top speed [int]\r\n' +
      '\r\n//=== module settings for axis 1 ===\r\nsap 174, 1, -3 \t// threshold ';
    assert.deepEqual(parseSettingsExport(source), [
      { motor: 0, parameter: 4, value: 640 },
      { motor: 1, parameter: 174, value: -3 },
    ]);
  });

  it('refuses anything else, naming the line', () => {
    for (const [source, message] of [
      ['SAP 4, 0, 1\nROR 0, 5', /^settings:2:1: .*only SAP lines, not "ROR"/],
      ['SAP 4, 0', /^settings:1:1: Too few operands/],
      ['// nothing', /no SAP line/],
      [' '.repeat(2 ** 20 + 1), /1 MB/],
    ]) {
      assert.throws(() => parseSettingsExport(source), { code: 'TMCL_INVALID_INPUT', message });
    }
  });
});
