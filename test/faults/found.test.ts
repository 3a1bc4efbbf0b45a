import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeViolation, play } from './support/simulate';

/** Each has broken a promise once, as the long run shrank and saved it. */
const FOLDER = join(__dirname, 'found');

describe('the promises hold in the scenario', () => {
  for (const file of readdirSync(FOLDER)) {
    it(file.replace('.json', '').replaceAll('-', ' '), async () => {
      const { violation } = await play(JSON.parse(readFileSync(join(FOLDER, file), 'utf8')));
      assert.equal(violation && describeViolation(violation), undefined);
    });
  }
});
