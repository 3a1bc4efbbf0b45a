import type { Lapse } from '../../../lib/commissioning/leases';
import type { Course } from '../../../lib/commissioning/tuning/course';
import type { CheckResult, TuningResult } from '../../../lib/commissioning/tuning/tune';
import { Lifetime } from '../../../lib/async/lifetime';
import type { Interruption } from '../../../lib/motor/judge';
import type { LiveReply } from '../../../routes/replies';
import { element } from '../../shared/dom';
import { text } from '../../shared/text';
import {
  button,
  checkbox,
  div,
  Feedback,
  forWriters,
  hint,
  NumberField,
  type Remark,
} from '../controls';
import type { Panel, PanelContext, PanelView } from '../panel';
import type { Session } from '../session';
import { addToStartUp } from '../edit-axis';
import { LoadMeter } from './load-meter';
import { describeResult } from './tuning-result';

type Ending = Interruption | Lapse;

export const tuning: Panel = {
  name: 'tuning',
  openAtFirst: false,
  create: (context) => new TuningGuide(context),
};

/** Leads from the course, through the run, to a result that can be tested and kept. */
class TuningGuide implements PanelView {
  readonly content: Node[];
  private readonly session: Session;
  private readonly fields: Record<keyof Course, NumberField>;
  private readonly consent = checkbox(text('sidebar.tuning.consent'));
  private readonly feedback = new Feedback();
  private readonly phase = new Feedback();
  private readonly meter = new LoadMeter();
  private readonly start = button(
    text('sidebar.tuning.start'),
    'play',
    this.feedback.handle(() => this.tune()),
  );
  private readonly cancel = button(text('sidebar.cancel'), undefined, () => this.run?.end());
  private readonly progress = div(
    'tmcl-box tmcl-stack',
    this.phase.root,
    this.meter.root,
    div('tmcl-buttons', this.cancel),
  );
  private readonly result = element('fieldset', { className: 'tmcl-box' });
  private readonly setUp: HTMLFieldSetElement;
  private run: Lifetime | undefined;
  /** The course is the user's now, and no longer follows the axis's position. */
  private isSettled = false;

  constructor({ session, units }: PanelContext) {
    this.session = session;
    this.fields = {
      from: new NumberField(text('sidebar.tuning.from'), units.position),
      to: new NumberField(text('sidebar.tuning.to'), units.position),
      velocity: new NumberField(text('sidebar.velocity'), units.velocity, { positive: true }),
    };
    const course = div('tmcl-fields', ...Object.values(this.fields).map(({ root }) => root));
    course.addEventListener('input', () => {
      this.isSettled = true;
      this.consent.input.checked = false;
      this.result.replaceChildren();
      this.refresh();
    });
    this.consent.input.addEventListener('change', () => {
      this.isSettled = true;
      this.refresh();
    });
    this.setUp = forWriters(session, course, this.consent.root, div('tmcl-buttons', this.start));
    this.content = [
      hint(text('sidebar.tuning.intro')),
      this.setUp,
      this.progress,
      this.result,
      this.feedback.root,
    ];
    this.refresh();
  }

  show(shown: Lifetime): void {
    shown.onEnd(() => {
      this.consent.input.checked = false;
      this.refresh();
    });
    if (!this.isSettled && this.session.mayWrite) void this.feedback.attempt(() => this.propose());
  }

  update({ tuning: progress, latest }: LiveReply): void {
    if (!this.run || !progress) return;
    this.phase.say(
      text(`sidebar.tuning.phases.${progress.phase}`, { threshold: progress.threshold }),
    );
    this.meter.show(latest?.load);
  }

  private async propose(): Promise<undefined> {
    const { from, to, velocity } = await this.session.post<Course>('course');
    if (this.isSettled) return;
    this.fields.from.set(from);
    this.fields.to.set(to);
    this.fields.velocity.set(velocity);
  }

  private async tune(): Promise<Remark | undefined> {
    this.result.replaceChildren();
    const result = await this.drive<TuningResult>('tune');
    if (typeof result === 'string') return ended(result);
    const { feedback, session } = this;
    const check = feedback.handle(() => this.check(result.threshold));
    const keep = feedback.handle(() => {
      addToStartUp(session.axisId, result.settings);
      return [text('sidebar.startUp.added'), 'good'];
    });
    this.result.append(
      describeResult(result),
      hint(text('sidebar.tuning.next')),
      div(
        'tmcl-buttons',
        button(text('sidebar.tuning.check'), 'lock', check),
        button(text('sidebar.startUp.add'), 'plus', keep),
      ),
    );
    this.result.scrollIntoView({ block: 'nearest' });
    return undefined;
  }

  private async check(threshold: number): Promise<Remark> {
    if (!this.consent.input.checked) throw new Error(text('sidebar.tuning.confirmFirst'));
    const result = await this.drive<CheckResult>('check', { threshold });
    if (result === 'detected') return [text('sidebar.tuning.detected'), 'good'];
    return result === 'undetected' ? [text('sidebar.tuning.undetected'), 'warning'] : ended(result);
  }

  private async drive<Result>(route: string, more: object = {}): Promise<Result | Ending> {
    const { from, to, velocity } = this.fields;
    const course = { from: from.read(), to: to.read(), velocity: velocity.read() };
    const request = { ...course, ...more, confirmed: this.consent.input.checked };
    const opener = document.activeElement;
    this.run = new Lifetime();
    this.phase.say(text('sidebar.tuning.phases.starting'));
    this.meter.show(undefined);
    this.refresh();
    // The button that was pressed is off now, and Escape only stops from inside the sidebar.
    this.cancel.focus();
    try {
      return await this.session.hold<Result | Ending>(route, request, this.run);
    } finally {
      const hadFocus = document.activeElement === this.cancel;
      this.run = undefined;
      this.refresh();
      if (hadFocus && opener instanceof HTMLElement) opener.focus();
    }
  }

  private refresh(): void {
    const isRunning = this.run !== undefined;
    this.setUp.disabled = isRunning || !this.session.mayWrite;
    this.start.disabled = !this.consent.input.checked;
    this.progress.hidden = !isRunning;
    this.result.hidden = isRunning;
  }
}

function ended(ending: Ending): Remark {
  const how = ending === 'expired' ? text('sidebar.expired') : text(`sidebar.ended.${ending}`);
  return [`${how} ${text('sidebar.tuning.restored')}`, ending === 'expired' ? 'warning' : 'plain'];
}
