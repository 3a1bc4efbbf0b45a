import assert from 'node:assert/strict';
import { type Editor, openEditor } from './support/browser';
import { flow, type NodeRed, startNodeRed } from './support/node-red';

const EDITORS = {
  monaco: {
    suggestion: '.suggest-widget .monaco-list-row',
    matched: '.highlight',
    warning: '.squiggly-warning',
    mark: '.squiggly-error',
    keyword: '.view-line span span:not(.mtk1)',
  },
  ace: {
    suggestion: '.ace_autocomplete .ace_line',
    matched: '.ace_completion-highlight',
    warning: '.tmcl-ace-warning',
    mark: '.tmcl-ace-error',
    keyword: '.ace_keyword',
  },
};

for (const [lib, selectors] of Object.entries(EDITORS)) {
  describe(`the program form with ${lib}`, () => {
    let red: NodeRed;
    let editor: Editor;

    before(async () => {
      red = await startNodeRed({ settings: { editorTheme: { codeEditor: { lib } } } });
      await red.deploy(
        flow(
          { id: 'bus', type: 'tmcl-bus', transport: 'simulator' },
          { id: 'axis', type: 'tmcl-axis', bus: 'bus' },
          { id: 'program', type: 'tmcl-program', axis: 'axis' },
        ),
      );
      editor = await openEditor(red);
    });
    after(async () => {
      await editor?.close();
      await red?.stop();
    });

    it('highlights TMCL, and marks an error as it is typed until it is mended', async () => {
      await editor.edit('program');
      const source = editor.dialog.locator('[data-setting=source]');
      await source.locator('.tmcl-source').click();
      await editor.page.keyboard.type('ror 0, 5 +');
      await source.locator(selectors.keyword, { hasText: 'ror' }).waitFor();
      await source.locator(selectors.mark).waitFor();
      await source.getByText('Line 1: A value is missing after "+"').waitFor();

      await editor.page.keyboard.type(' 1');
      await source.locator(selectors.mark).waitFor({ state: 'detached' });
      await editor.save();
      const saved = (await editor.nodes()).find(({ id }) => id === 'program');
      assert.equal(saved?.source, 'ror 0, 5 + 1');
      assert.deepEqual(editor.problems, []);
    });

    it('completes an instruction and a parameter, and marks a value that is too high', async () => {
      const { keyboard } = editor.page;
      await editor.edit('program');
      const source = editor.dialog.locator('[data-setting=source]');
      await source.locator('.tmcl-source').click();
      await keyboard.press('Control+A');
      for (const [begun, word, then] of [
        ['sap', 'SAP', ' '],
        ['maxvelo', 'maxVelocity', ', 0, 5000'],
      ]) {
        await keyboard.type(begun.slice(0, -1));
        // Ace would take a sole suggestion at once.
        if (lib === 'monaco') await keyboard.press('Control+Space');
        await keyboard.type(begun.slice(-1));
        const first = editor.page.locator(selectors.suggestion).first();
        await first.getByText(word).first().waitFor();
        // Tab replaces only as much as the list has seen typed.
        await first.locator(selectors.matched, { hasText: begun }).waitFor();
        await keyboard.press('Tab');
        await keyboard.type(then);
      }
      await source.locator(selectors.warning).first().waitFor();
      await source.getByText(/^Line 1: .*2047/).waitFor();
      await editor.save();
      const saved = (await editor.nodes()).find(({ id }) => id === 'program');
      assert.equal(saved?.source, 'SAP maxVelocity, 0, 5000');
      assert.deepEqual(editor.problems, []);
    });
  });
}
