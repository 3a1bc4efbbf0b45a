/**
 * Remakes docs/images from the packed package in a real Node-RED. It needs Chromium and socat, as
 * the system tests do, and pngquant.
 */
import { openEditor } from '../../test/system/support/browser';
import { startNodeRed } from '../../test/system/support/node-red';
import { followGuide } from './guide';
import { showScan, showTuning } from './showcase';

const SETTINGS = { editorTheme: { palette: { catalogues: [], categories: ['subflows', 'TMCL'] } } };

async function main(): Promise<void> {
  const red = await startNodeRed({ settings: SETTINGS });
  try {
    for (const scene of [followGuide, showScan, showTuning]) {
      await red.deploy([{ id: 'tab', type: 'tab', label: 'Flow 1' }]);
      const editor = await openEditor(red);
      try {
        await scene(editor, red);
      } finally {
        await editor.close();
      }
    }
  } finally {
    await red.stop();
  }
}

void main();
