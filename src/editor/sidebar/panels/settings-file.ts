import type { ApplyReport } from '../../../lib/parameters/apply';
import { element } from '../../shared/dom';
import { text } from '../../shared/text';
import { button, checkbox, div, download, Feedback, hint } from '../controls';
import { fileName } from '../format';
import type { Session } from '../session';

const LARGEST_FILE_BYTES = 1_000_000;

/** Saves the module's settings to a file, and applies one after showing what it would change. */
export function settingsFile(session: Session, onApplied: () => void): HTMLElement {
  const feedback = new Feedback();
  const preview = div('tmcl-box tmcl-stack');
  const picker = element('input', { type: 'file', hidden: true });
  const store = checkbox(text('sidebar.file.store'));

  const post = <Reply>(route: string, body?: object): Promise<Reply> =>
    session.inTurn(() => session.post(route, body));

  const compare = async (file: File): Promise<undefined> => {
    preview.replaceChildren();
    if (file.size > LARGEST_FILE_BYTES) throw new Error(text('sidebar.file.tooLarge'));
    const request = { file: await toBase64(file), store: store.input.checked };
    feedback.say(text('sidebar.parameters.reading'));
    const report = await post<ApplyReport>('apply', { ...request, dryRun: true });
    const apply = feedback.handle(async () => {
      const { changed, differences } = await post<ApplyReport>('apply', request);
      preview.replaceChildren();
      onApplied();
      const names = differences.map(({ parameter }) => parameter).join(', ');
      return names
        ? [text('sidebar.file.notTaken', { names }), 'error']
        : [text('sidebar.file.applied', { number: changed.length }), 'good'];
    });
    const applyButton = button(text('sidebar.file.apply'), 'check', apply);
    applyButton.disabled = report.changed.length === 0 && !request.store;
    const cancel = button(text('sidebar.cancel'), undefined, () => preview.replaceChildren());
    store.input.onchange = feedback.handle(async () => {
      await compare(file);
      store.input.focus();
      return undefined;
    });
    preview.replaceChildren(
      element('strong', {}, file.name),
      ...describe(report),
      store.root,
      div('tmcl-buttons', applyButton, cancel),
    );
    return undefined;
  };
  picker.addEventListener('change', () => {
    const [file] = picker.files ?? [];
    // So that choosing the same file again counts as a change.
    picker.value = '';
    store.input.checked = false;
    if (file) void feedback.attempt(() => compare(file));
  });

  const backUp = feedback.handle(async () => {
    feedback.say(text('sidebar.parameters.reading'));
    const backup = JSON.stringify(await post('backup'), null, 2);
    download(fileName('backup', 'json'), 'application/json', `${backup}\n`);
    return undefined;
  });
  const buttons = div(
    'tmcl-buttons',
    button(text('sidebar.file.backUp'), 'download', backUp),
    button(text('sidebar.file.open'), 'upload', () => picker.click()),
  );
  return element('fieldset', {}, buttons, picker, preview, feedback.root);
}

function describe({ changed, skipped }: ApplyReport): HTMLElement[] {
  const row = (tag: 'th' | 'td', cells: (string | number)[]): HTMLElement =>
    element('tr', {}, ...cells.map((cell) => element(tag, {}, String(cell))));
  const head = ['parameter', 'module', 'file'].map((name) => text(`sidebar.file.columns.${name}`));
  const changes = changed.map(({ parameter, from, to }) => row('td', [parameter, from, to]));
  const reasons = [...new Set(skipped.map(({ reason }) => reason))].map((reason) => {
    const names = skipped.filter((it) => it.reason === reason).map(({ parameter }) => parameter);
    // An instruction has commas of its own.
    const list = names.join(reason === 'instruction' ? '; ' : ', ');
    return hint(`${text(`sidebar.file.skipped.${reason}`)} ${list}`);
  });
  const table = element('table', {}, row('th', head), ...changes);
  return [changed.length > 0 ? table : element('p', {}, text('sidebar.file.same')), ...reasons];
}

/** As bytes, since the runtime knows the encodings that the vendor's files come in. */
async function toBase64(file: File): Promise<string> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
}
