import type { Answer, BusReport, LoggedExchange } from '../../../lib/commissioning/bus-log';
import { isRejection } from '../../../lib/protocol/status';
import { ignore } from '../../../lib/async/single-flight';
import type { CommandReply } from '../../../routes/replies';
import { element } from '../../shared/dom';
import { text } from '../../shared/text';
import {
  button,
  checkbox,
  div,
  fact,
  Feedback,
  form,
  forWriters,
  hint,
  labelled,
  setText,
} from '../controls';
import { NO_VALUE, percent } from '../format';
import type { Panel } from '../panel';
import { poll } from '../poll';
import type { Session } from '../session';

const LOOK_MS = 250;
const FIGURES = ['frames', 'retries', 'timeouts', 'load'] as const;

/** What goes over the line, and a line to type one command. */
export const bus: Panel = {
  name: 'bus',
  openAtFirst: false,
  create({ session }) {
    const figures = FIGURES.map((name) => ({ name, value: element('span', {}, NO_VALUE) }));
    const facts = figures.map(({ name, value }) => fact(text(`sidebar.bus.${name}`), value));
    const readings = checkbox(text('sidebar.bus.readings'));
    const rows = element('tbody');
    const quiet = hint(text('sidebar.bus.quiet'));
    const log = div('tmcl-log', element('table', {}, rows), quiet);
    Object.assign(log, { tabIndex: 0, role: 'group', ariaLabel: text('sidebar.bus.log') });
    let listed = '';

    const show = (report: BusReport): void => {
      for (const { name, value } of figures) {
        setText(value, name === 'load' ? percent(report.load) : String(report[name]));
      }
      // The list keeps still for a user who has scrolled down to read it.
      if (log.scrollTop > 0 || listed === (listed = JSON.stringify(report.exchanges))) return;
      const offsetMs = Date.now() - report.nowMs;
      rows.replaceChildren(...report.exchanges.toReversed().map((it) => rowOf(it, offsetMs)));
      quiet.hidden = report.exchanges.length > 0;
    };
    readings.input.addEventListener('change', () => (log.scrollTop = 0));
    return {
      content: [
        element('dl', { className: 'tmcl-figures' }, ...facts),
        log,
        readings.root,
        commandLine(session),
      ],
      // The header tells when Node-RED does not answer.
      show: (shown) =>
        poll(shown, LOOK_MS, () =>
          session
            .get<BusReport>(`bus?readings=${String(readings.input.checked)}`)
            .then(show, ignore),
        ),
    };
  },
};

function commandLine(session: Session): HTMLElement {
  const feedback = new Feedback();
  const input = element('input', {
    type: 'text',
    placeholder: 'GAP 1, 0',
    autocomplete: 'off',
    spellcheck: false,
  });
  const send = feedback.handle(async () => {
    const command = input.value;
    const reply = await session.move<CommandReply>('command', { command });
    input.select();
    const answer = text('sidebar.bus.answer', { value: reply.text ?? reply.value });
    return reply.warnings ? [[answer, ...reply.warnings].join(' · '), 'warning'] : [answer, 'good'];
  });
  return forWriters(
    session,
    form(
      'tmcl-entry tmcl-command',
      send,
      labelled(text('sidebar.bus.command'), input),
      button(text('sidebar.bus.send')),
    ),
    feedback.root,
    hint(text('sidebar.bus.commandHint')),
  );
}

function rowOf({ atMs, address, request, answer }: LoggedExchange, offsetMs: number): HTMLElement {
  const time = new Date(atMs + offsetMs).toTimeString().slice(0, 8);
  const failed = answer === 'none' || (answer !== 'awaited' && isRejection(answer.status));
  const cells = [
    time,
    address === undefined ? '' : `#${address}`,
    request ?? text('sidebar.bus.unasked'),
    describe(answer),
  ];
  const className = failed ? 'tmcl-trouble' : '';
  return element('tr', { className }, ...cells.map((cell) => element('td', {}, cell)));
}

function describe(answer: Answer): string {
  if (answer === 'awaited') return '…';
  if (answer === 'none') return text('sidebar.bus.noAnswer');
  const { status, value, text: words } = answer;
  return isRejection(status) ? text('sidebar.bus.refused', { status }) : (words ?? String(value));
}
