import type { NodeInstance } from '@node-red/editor-client';
import { messageOf } from '../../lib/errors';
import type { AxisEntry, LiveReply } from '../../routes/replies';
import { element } from '../shared/dom';
import { text } from '../shared/text';
import { div, Feedback, hint, setText } from './controls';
import { NO_VALUE, type Units } from './format';
import { StopButton } from './stop-button';

export interface HeaderActions {
  readonly choose: (axisId: string) => void;
  readonly stop: () => Promise<void>;
}

/** What stays in view while the panels scroll: the axis, where it is, what is wrong, and Stop. */
export class Header {
  readonly root: HTMLElement;
  readonly stopButton = new StopButton(() => this.stop());
  private readonly axes = element('select', { ariaLabel: text('sidebar.axis') });
  private readonly state = element('span', { className: 'tmcl-state' });
  private readonly position = element('strong');
  private readonly unit = element('span');
  private readonly referenced = div('tmcl-referenced');
  private readonly problem = new Feedback();
  private readonly stopFeedback = new Feedback();

  constructor(private readonly actions: HeaderActions) {
    const mayWrite = RED.user.hasPermission('tmcl.write');
    this.stopButton.button.disabled = !mayWrite;
    this.axes.addEventListener('change', () => actions.choose(this.axes.value));
    const readout = div(
      'tmcl-readout',
      div('tmcl-position', this.position, this.unit),
      this.referenced,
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

  stop(): void {
    if (this.stopButton.button.disabled) return;
    void this.stopFeedback.attempt(async () => {
      await this.actions.stop().catch((error: unknown) => {
        const isShown = messageOf(error) === this.problem.root.textContent;
        throw new Error(`${text('sidebar.stopFailed')} ${isShown ? '' : messageOf(error)}`);
      });
      return undefined;
    });
  }

  listAxes(axes: readonly AxisEntry[], chosen: string | undefined): void {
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

  show(live: LiveReply, units: Units): void {
    this.state.dataset.state = live.state;
    setText(this.state, text(`sidebar.states.${live.state}`));
    setText(this.position, units.positionFigure(live.latest?.position));
    setText(this.unit, units.position);
    setText(
      this.referenced,
      text(live.referenced ? 'sidebar.referenced' : 'sidebar.notReferenced'),
    );
    if (live.state === 'standstill') this.stopFeedback.say('');
    this.problem.say(live.problem ?? '', 'error');
  }

  /** An old figure must not pass for the present one. */
  showNothing(problem = ''): void {
    this.state.dataset.state = 'unknown';
    setText(this.state, text('sidebar.states.unknown'));
    setText(this.position, NO_VALUE);
    setText(this.referenced, '');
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
