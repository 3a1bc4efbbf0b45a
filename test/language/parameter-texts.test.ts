import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import german from '../../locales/de/parameters.json';
import english from '../../locales/en-US/parameters.json';
import { PAGE, parameterPage } from '../../scripts/parameter-docs';
import { MODELS } from '../../src/lib/models/catalogue';

const PARAMETERS = MODELS.flatMap((model) => [...model.axisParameters, ...model.globalParameters]);

const keysOf = (tree) =>
  Object.entries(tree).map(([key, value]) =>
    typeof value === 'string' ? key : [key, keysOf(value)],
  );

describe('parameter texts', () => {
  it('cover every parameter of every model', () => {
    for (const { name, group, quantity } of PARAMETERS) {
      assert.ok(english.parameters[name]?.meaning, `${name} has no text`);
      assert.ok(english.groups[group], group);
      assert.ok(!quantity || english.quantities[quantity], quantity);
    }
  });

  it('have the same entries in German', () => assert.deepEqual(keysOf(german), keysOf(english)));

  it('are on the reference page as they are now', async () => {
    const isCurrent = readFileSync(PAGE, 'utf8') === (await parameterPage());
    assert.ok(isCurrent, 'docs/parameters.md is stale: run "npm run docs"');
  });
});
