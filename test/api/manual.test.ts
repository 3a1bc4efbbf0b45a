import assert from 'node:assert/strict';
import { format } from 'node:util';
import { transformSync } from 'esbuild';
import * as library from '../../src';
import { systemClock } from '../../src/lib/async/clock';
import { read } from '../editor/support';
import { testClock } from '../support/clock';

const AsyncFunction = (async () => {}).constructor;
const IMPORT = /^import (\{.*\}) from 'node-red-contrib-tmcl';$/gm;

/** The first is a whole program. The second opens the bus, and each later one goes on from it. */
const [whole, opening, ...later] = Array.from(
  read('docs/library.md').matchAll(/```(?:js|ts)\n([^]*?)```/g),
  ([, code]) => code,
);

describe("the snippets of the library's page", () => {
  const real = { ...systemClock };
  afterEach(() => Object.assign(systemClock, real));

  for (const [index, snippet] of [whole, ...later.map((code) => opening + code)].entries()) {
    it(`number ${index + 1} prints what its comments say, and leaves no timer`, async () => {
      const { nowMs, after, advance, run, pendingTimers } = testClock();
      Object.assign(systemClock, { nowMs, after });
      const printed = [];
      const globals = {
        require: () => library,
        console: { log: (...values) => printed.push(format(...values).replace(/\s+/g, ' ')) },
        AbortSignal: {
          timeout(ms) {
            const controller = new AbortController();
            after(ms, () => controller.abort());
            return controller.signal;
          },
        },
      };
      const source = snippet
        .replace(IMPORT, 'const $1 = require();')
        .replace(/^main\(\)/m, 'await $&');
      const { code } = transformSync(source, { loader: 'ts', target: 'node20' });
      await run(AsyncFunction(...Object.keys(globals), code)(...Object.values(globals)));
      await advance(0);
      const promised = Array.from(snippet.matchAll(/console\.log.*\/\/ (.*)/g), ([, text]) => text);
      assert.notDeepEqual(promised, []);
      assert.deepEqual(printed, promised);
      assert.equal(pendingTimers(), 0);
    });
  }
});
