import { ignore } from '../../../lib/async/single-flight';
import type { ProcessorState, ProgramReport } from '../../../lib/commissioning/program/inspector';
import type { Listing } from '../../../lib/commissioning/program/listing';
import { messageOf } from '../../../lib/errors';
import { element } from '../../shared/dom';
import { text } from '../../shared/text';
import { button, div, fact, Feedback, forWriters, hint, setText } from '../controls';
import { figure, NO_VALUE } from '../format';
import type { Panel } from '../panel';
import { poll } from '../poll';
import { ListingView } from './program-listing';

const LOOK_MS = 200;
const ICONS = {
  run: 'play',
  continue: 'forward',
  step: 'step-forward',
  stop: 'stop',
  reset: 'undo',
};

interface Reading {
  readonly root: HTMLElement;
  update(report: ProgramReport): void;
}

/** The module's stored program: where it stands, what it holds, and the means to run and step it. */
export const program: Panel = {
  name: 'program',
  openAtFirst: false,
  create({ session }) {
    const [feedback, remark] = [new Feedback(), new Feedback()];
    const origin = hint('');
    const listing = new ListingView();
    const facts = element('dl', { className: 'tmcl-facts' });
    const registers = [
      reading(text('sidebar.program.state'), ({ processor }) => stateOf(processor)),
      reading(text('sidebar.program.accumulator'), (it) => figure(it.processor?.accumulator)),
      reading('X', ({ processor }) => figure(processor?.x)),
    ];
    let readings = registers;
    const buttons = Object.entries(ICONS).map(([action, iconName]) => {
      const send = feedback.handle(() =>
        session.command('program', { action }).then(() => undefined),
      );
      const title = text(`sidebar.program.hints.${action}`);
      return Object.assign(button(text(`sidebar.program.${action}`), iconName, send), { title });
    });

    const list = ({ lines, variables }: Listing, words: string): void => {
      setText(origin, words);
      listing.show(lines);
      readings = [
        ...registers,
        ...variables.map(({ number, name = text('sidebar.program.variable', { number }) }) =>
          reading(name, (report) => figure(report.variables[number])),
        ),
      ];
      facts.replaceChildren(...readings.map(({ root }) => root));
    };
    let edition: string | undefined;
    const load = async (wanted: string): Promise<void> => {
      const nothing = { lines: [], variables: [] };
      list(nothing, text('sidebar.parameters.reading'));
      try {
        const read = await session.inTurn(() => session.get<Listing>('listing'));
        if (edition === wanted) list(read, originOf(read));
      } catch (error) {
        if (edition === wanted) list(nothing, messageOf(error));
      }
    };
    const show = (report: ProgramReport): void => {
      if (report.processor && report.edition !== edition) void load((edition = report.edition));
      for (const it of readings) it.update(report);
      listing.mark(report.processor?.programCounter);
      remark.say(
        report.problem ?? whyItWaits(report.processor),
        report.problem ? 'error' : 'plain',
      );
    };

    return {
      content: [
        forWriters(session, div('tmcl-buttons', ...buttons)),
        feedback.root,
        listing.root,
        origin,
        facts,
        remark.root,
      ],
      show(shown) {
        edition = undefined;
        // The header tells when Node-RED does not answer.
        poll(shown, LOOK_MS, () => session.get<ProgramReport>('program').then(show, ignore));
      },
    };
  },
};

function reading(term: string, read: (report: ProgramReport) => string): Reading {
  const value = element('span', {}, NO_VALUE);
  return { root: fact(term, value), update: (report) => setText(value, read(report)) };
}

function stateOf(processor: ProcessorState | undefined): string {
  if (!processor) return NO_VALUE;
  return text(`sidebar.program.states.${processor.state}`, { address: processor.programCounter });
}

function originOf({ lines, from }: Listing): string {
  if (lines.length === 0) return text('sidebar.program.empty');
  if (from === undefined) return text('sidebar.program.disassembled');
  return from
    ? text('sidebar.program.fromNamed', { name: from })
    : text('sidebar.program.fromNode');
}

function whyItWaits(processor: ProcessorState | undefined): string {
  if (!processor?.wait) return '';
  const { kind, motor, ms } = processor.wait;
  const sentences = [text(`sidebar.program.waits.${kind}`, { motor })];
  if (ms !== undefined)
    sentences.push(text(`sidebar.program.${kind === 'TICKS' ? 'lasts' : 'limit'}`, { ms }));
  if (processor.state === 'stepping') sentences.push(text('sidebar.program.stepAgain'));
  return sentences.join(' ');
}
