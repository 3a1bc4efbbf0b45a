import { messageOf } from '../../lib/errors';
import { Lifetime } from '../../lib/async/lifetime';
import type { AxisEntry } from '../../routes/replies';
import { callAdmin } from '../shared/admin';
import { text } from '../shared/text';
import { AxisView } from './axis-view';
import { div, setText } from './controls';
import { axesOnTab, onFocus } from './focus';
import { Header } from './header';
import { poll } from './poll';

const LIST_MS = 1000;
const MOST_MISSES = 4;
const COVER_CHECK_MS = 100;
const CHOSEN_AXIS = 'tmcl-sidebar-axis';

/** The sidebar tab. It makes no request while it is out of sight. */
export class Tab {
  readonly root = div('tmcl-sidebar');
  private readonly empty = div('tmcl-empty');
  private readonly listeners = new AbortController();
  private readonly observer = new IntersectionObserver((entries) => {
    this.onScreen = entries.at(-1)?.isIntersecting ?? false;
    this.noteSight();
  });
  private onScreen = false;
  /** Lists in a row that lacked the axis that is shown. */
  private misses = 0;
  private axes: AxisEntry[] = [];
  /** The axes that the user has turned to in the workspace, until one of them is shown. */
  private focus: string[] = [];
  /** Made at first sight: the editor loads a plugin before the texts and the login that it needs. */
  private header: Header | undefined;
  private view: AxisView | undefined;
  private inSight: Lifetime | undefined;
  private watching: Lifetime | undefined;

  constructor() {
    const { signal } = this.listeners;
    this.observer.observe(this.root);
    document.addEventListener('visibilitychange', () => this.noteSight(), { signal });
    onFocus((axisIds) => this.follow(axisIds), signal);
    this.root.addEventListener('keydown', (event) => {
      if (event.key === 'Escape') this.stop();
      // Held down, it would pile up steps or commands, which run on after it is let go.
      if (event.key === 'Enter' && event.repeat) event.preventDefault();
    });
  }

  stop(): void {
    (this.header ??= this.createHeader()).stop();
  }

  /** Builds it anew, as for another user. */
  reset(): void {
    this.clear();
    this.noteSight();
  }

  close(): void {
    this.listeners.abort();
    this.observer.disconnect();
    this.clear();
  }

  private clear(): void {
    this.inSight?.end();
    this.view?.dispose();
    this.inSight = this.view = this.header = undefined;
    this.root.replaceChildren();
  }

  private noteSight(): void {
    if (!this.onScreen || document.hidden) {
      this.inSight?.end();
      this.inSight = undefined;
    } else if (!this.inSight) {
      this.inSight = new Lifetime();
      this.appear((this.header ??= this.createHeader()), this.inSight);
    }
  }

  private createHeader(): Header {
    const header: Header = new Header((axisId) => {
      localStorage.setItem(CHOSEN_AXIS, axisId);
      this.showAxis(header, axisId);
    });
    header.listAxes([], undefined);
    this.root.append(header.root, this.empty);
    return header;
  }

  private appear(header: Header, inSight: Lifetime): void {
    const coverCheck = setInterval(() => header.stopButton.keepOnTop(true), COVER_CHECK_MS);
    inSight.onEnd(() => {
      clearInterval(coverCheck);
      header.stopButton.keepOnTop(false);
      this.watching?.end();
    });
    this.watch();
    poll(inSight, LIST_MS, async () => {
      try {
        const axes = await callAdmin<AxisEntry[]>('GET', 'axes');
        if (!inSight.reason) this.list(header, axes);
      } catch (error) {
        if (!this.view) setText(this.empty, messageOf(error));
      }
    });
  }

  private follow(axisIds: string[]): void {
    // Another axis would end the tuning or jog that this page holds.
    if (!axisIds.some(Boolean) || this.view?.session.isHolding) return;
    this.focus = axisIds;
    if (this.header && this.inSight && this.view) this.choose(this.header);
  }

  private list(header: Header, axes: AxisEntry[]): void {
    const shown = this.view?.session.axisId;
    const isMissing = shown !== undefined && !axes.some(({ id }) => id === shown);
    // In a deploy an axis is missing for a moment, and the buttons must not turn to another one.
    if (isMissing && ++this.misses < MOST_MISSES) return;
    this.misses = 0;
    const hasNew = axes.some(({ id }) => !this.axes.some((known) => known.id === id));
    this.axes = axes;
    if (hasNew && this.focus.length === 0) this.follow(axesOnTab());
    this.choose(header);
  }

  /** The axis that is shown stays, unless the user has turned to others. */
  private choose(header: Header): void {
    const { axes } = this;
    const shown = this.view?.session.axisId;
    const listed = axes.map(({ id }) => id);
    const focused = this.focus.splice(0).filter((id) => listed.includes(id));
    const candidates = focused.length > 0 ? focused : listed;
    const preferred = [shown, localStorage.getItem(CHOSEN_AXIS)];
    const chosen = preferred.find((id) => id && candidates.includes(id)) ?? candidates[0];
    header.listAxes(axes, chosen);
    setText(this.empty, chosen === undefined ? text('sidebar.noAxis') : '');
    if (chosen !== shown) this.showAxis(header, chosen);
  }

  private showAxis(header: Header, axisId: string | undefined): void {
    this.view?.dispose();
    this.view = axisId === undefined ? undefined : new AxisView(axisId, header);
    header.showNothing();
    if (this.view) this.root.append(this.view.root);
    this.watch();
  }

  private watch(): void {
    this.watching?.end();
    this.watching = new Lifetime();
    this.view?.watch(this.watching);
  }
}
