import assert from 'node:assert/strict';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { transformSync } from 'esbuild';
import { control } from '../src/lib/axis/control';
import { read, ROOT } from './editor/support';
import { carriage } from './shaft/support';

const PAGE = read('docs/maintainers/architecture.md');

/** What the page's one snippet would export as that file. */
function loadSnippet(file: string) {
  const [, source] = /```ts\n([^]*?)```/.exec(PAGE)!;
  const { code } = transformSync(source, { loader: 'ts', format: 'cjs' });
  const module = { exports: {} };
  new Function('module', 'require', code)(module, createRequire(path.join(ROOT, file)));
  return module.exports;
}

describe('the architecture page', () => {
  it('has a row for every folder of the source', () => {
    const listed = PAGE.match(/^\|[^|]*/gm)!.join();
    const missing = ['src', 'src/lib']
      .flatMap((folder) => fs.readdirSync(path.join(ROOT, folder), { withFileTypes: true }))
      .filter((it) => it.isDirectory() && it.name !== 'lib' && !listed.includes(`\`${it.name}\``));
    assert.deepEqual(missing, []);
  });

  describe('shows a feature that', () => {
    const { moveVia } = loadSnippet('src/lib/via/via.ts');
    const SLIDE = { maxVelocity: 60, velocity: 40, acceleration: 400, maxPosition: 50 };

    it('visits its positions, and refuses one beyond a limit before it moves', async () => {
      const { axis, run, fails, watch, mm } = await carriage(SLIDE);
      const seen = watch();
      await fails(moveVia(axis, [16, 51], {}), 'TMCL_OUT_OF_RANGE');
      assert.equal(seen.highest, 0);
      assert.deepEqual(await run(moveVia(axis, [16, -8, 4], {})), { outcome: 'done', value: 4 });
      assert.deepEqual([seen.highest, seen.lowest, mm()].map(Math.round), [16, -8, 4]);
    });

    it('pauses and stops with no code of its own', async () => {
      const { axis, run, wait, until, mm, state } = await carriage(SLIDE);
      const motion = moveVia(axis, [40, 0], {});
      await until(() => mm() > 8);
      await run(control(axis, 'pause'));
      await wait(3000);
      assert.ok(!state().moving && mm() > 8 && mm() < 16);
      await run(control(axis, 'resume'));
      await until(() => mm() > 24);
      await run(axis.stop());
      await wait(3000);
      assert.deepEqual(await motion, { outcome: 'interrupted', reason: 'stopped' });
      assert.ok(!state().moving && mm() > 24 && mm() < 32);
    });
  });
});
