import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import type { Locator } from 'playwright-core';

const FOLDER = path.join(__dirname, '../../docs/images');
/** The editor's flat colours survive this, at about a third of the size. */
const FEW_COLOURS = ['--strip', '--nofs', '--speed=1', '128'];
const MARGIN_PX = 8;

/** Saves a picture of `part`, cut off below `last` if that is given. */
export async function savePicture(name: string, part: Locator, last?: Locator): Promise<void> {
  const page = part.page();
  await page.mouse.move(0, 0);
  await page.evaluate('document.activeElement.blur()');
  await page.locator('.red-ui-notification:visible').last().waitFor({ state: 'hidden' });
  const [clip, end] = [(await part.boundingBox())!, await last?.boundingBox()];
  if (end) clip.height = end.y + end.height + MARGIN_PX - clip.y;
  const input = await page.screenshot({ clip });
  const small = execFileSync('pngquant', [...FEW_COLOURS, '-'], { input });
  fs.writeFileSync(path.join(FOLDER, `${name}.png`), small);
}
