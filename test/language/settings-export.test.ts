import assert from 'node:assert/strict';
import { parseSettingsExport } from '../../src/lib/language/settings-export';

describe('settings export', () => {
  it('gives every SAP line of every axis', () => {
    const source =
      '\r\n//=== module settings for axis 0 ===\r\nSAP 4, 0, 640 \t// top speed [int]\r\n' +
      '\r\n//=== module settings for axis 1 ===\r\nsap 174, 1, -3 \t// threshold ';
    assert.deepEqual(parseSettingsExport(source).settings.map(Object.values), [
      [5, 4, 0, 640],
      [5, 174, 1, -3],
    ]);
  });

  it('names the line that makes a file a program', () => {
    for (const [source, line, instruction] of [
      ['SAP 4, 0, 1\nROR 0, 5\nMST 0', 2, 'ROR 0, 5'],
      ['SAP 4, 0, 1\nSTOP\nSAP 4, 0, 2', 3, 'SAP 4, 0, 2 after a STOP'],
    ]) {
      assert.deepEqual(parseSettingsExport(source), { kind: 'program', line, instruction });
    }
  });

  it('refuses a mistake, naming the line', () => {
    for (const [source, message] of [
      ['SAP 4, 0', /^settings:1:1: Too few operands/],
      ['SAP 5, 0, 1.500\nSAP 7, 0, 0.5', /^settings:1:11: .*not 1500\nsettings:2:11: .*not 0.5$/],
      [' '.repeat(2 ** 20 + 1), /1 MB/],
    ]) {
      assert.match(parseSettingsExport(source).error.message, message);
    }
  });
});
