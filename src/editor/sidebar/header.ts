import type { NodeInstance } from '@node-red/editor-client';
import { messageOf } from '../../lib/errors';
import type { AxisEntry, LiveReply, StopAllReply } from '../../routes/replies';
import { callAdmin } from '../shared/admin';
import { element } from '../shared/dom';
import { text } from '../shared/text';
import { div, Feedback, hint, setText } from './controls';
import { NO_VALUE, type Units } from './format';
import { StopButton } from './stop-button';

/** What stays in view while the panels scroll: the axis, where it is, what is wrong, and Stop. */
export class Header {
  readonly root: HTMLElement;
  readonly stopButton = new StopButton(() => this.stop());
  private readonly axes = element('select', { ariaLabel: text('sidebar.axis') });
  private readonly state = element('span', { className: 'tmcl-state' });
  private readonly position = element('strong');
  private readonly unit = element('span');
  private readonly referenced = div('tmcl-referenced');
  private readonly remarks = div('tmcl-remarks');
  private readonly problem = new Feedback();
  private readonly stopFeedback = new Feedback();
  /** The axes that the last stop may have missed, until each is seen to stand. */
  private unstopped = new Set<string>();
  private listed: readonly AxisEntry[] = [];

  constructor(choose: (axisId: string) => void) {
    const mayWrite = RED.user.hasPermission('tmcl.write');
    this.stopButton.button.disabled = !mayWrite;
    this.axes.addEventListener('change', () => choose(this.axes.value));
    const readout = div(
      'tmcl-readout',
      div('tmcl-position', this.position, this.unit),
      this.referenced,
      this.remarks,
    );
    this.root = div(
      'tmcl-header',
      div('tmcl-header-row', this.axes, this.state),
      div('tmcl-header-row', readout, this.stopButton.root),
      this.stopFeedback.root,
      this.problem.root,
    );
    if (!mayWrite) this.root.append(hint(text('sidebar.readOnly')));
  }

  /** Stops every deployed axis, since the one that runs may not be the one that is shown. */
  stop(): void {
    if (this.stopButton.button.disabled) return;
    void this.stopFeedback.attempt(async () => {
      const { axes, reasons } = await callAdmin<StopAllReply>('POST', 'stop').then(
        ({ unconfirmed }) => ({
          axes: unconfirmed,
          reasons: unconfirmed.map((axis) => `${nameOf(axis)}: ${axis.message}`),
        }),
        (error: unknown) => ({ axes: this.listed, reasons: [messageOf(error)] }),
      );
      this.unstopped = new Set(axes.map(({ id }) => id));
      if (reasons.length === 0) return undefined;
      const words = [text('sidebar.stopFailed'), ...reasons].join(' ');
      // The keyboard's stop also works with the sidebar out of sight.
      if (!this.root.offsetParent) RED.notify($('<p>').text(words), { type: 'error' });
      return [words, 'error'];
    });
  }

  listAxes(axes: readonly AxisEntry[], chosen: string | undefined): void {
    this.listed = axes;
    this.root.hidden = axes.length === 0;
    const names = axes.map(nameOf);
    const options = axes.map((axis) => {
      const name = nameOf(axis);
      const isShared = names.indexOf(name) !== names.lastIndexOf(name);
      return new Option(isShared ? `${name} (${flowsOf(axis)})` : name, axis.id);
    });
    const listed = (list: Iterable<HTMLOptionElement>): string =>
      JSON.stringify(Array.from(list, ({ value, text }) => [value, text]));
    // A list that is replaced closes under the user's hand.
    if (listed(options) !== listed(this.axes.options)) this.axes.replaceChildren(...options);
    if (this.axes.value !== chosen) this.axes.value = chosen ?? '';
  }

  show(axisId: string, live: LiveReply, units: Units): void {
    const state = live.setUpFailed && live.state === 'standstill' ? 'notSetUp' : live.state;
    this.state.dataset.state = state;
    setText(this.state, text(`sidebar.states.${state}`));
    setText(this.position, units.positionFigure(live.latest?.position));
    setText(this.unit, units.position);
    setText(
      this.referenced,
      text(live.referenced ? 'sidebar.referenced' : 'sidebar.notReferenced'),
    );
    const remarks = [
      live.positionName,
      live.overridePercent !== 100 && text('sidebar.overridden', { percent: live.overridePercent }),
    ];
    this.remarks.title = remarks.filter(Boolean).join(' · ');
    setText(this.remarks, this.remarks.title);
    const stands = live.latest?.velocity === 0;
    if (stands && this.unstopped.delete(axisId) && this.unstopped.size === 0)
      this.stopFeedback.say('');
    this.problem.say(live.problem ?? '', 'error');
  }

  /** An old figure must not pass for the present one. */
  showNothing(problem = ''): void {
    this.state.dataset.state = 'unknown';
    setText(this.state, text('sidebar.states.unknown'));
    setText(this.position, NO_VALUE);
    for (const line of [this.referenced, this.remarks]) setText(line, '');
    this.problem.say(problem, 'error');
  }
}

/** An axis without a name is listed as the editor labels it. */
function nameOf({ id, name }: AxisEntry): string {
  const node = name === id ? RED.nodes.node(id) : undefined;
  return node ? RED.utils.getNodeLabel(node as NodeInstance, id) : name;
}

/** The tabs that use an axis tell it from another of the same name. */
function flowsOf({ id }: AxisEntry): string {
  const { users = [] } = (RED.nodes.node(id) ?? {}) as { users?: { z?: string }[] };
  const labels: string[] = [];
  RED.nodes.eachWorkspace((workspace) => {
    const tab = workspace as { id: string; label: string };
    if (users.some(({ z }) => z === tab.id)) labels.push(tab.label);
    return true;
  });
  return labels.join(', ') || id;
}
