import { Lifetime } from '../../lib/async/lifetime';
import type { LiveReply } from '../../routes/replies';
import { element, icon } from '../shared/dom';
import { text } from '../shared/text';
import type { Units } from './format';
import type { Session } from './session';

export interface PanelContext {
  readonly session: Session;
  readonly units: Units;
  /** The state that the panel is made for. `update` is called with it too. */
  readonly live: LiveReply;
}

export interface PanelView {
  readonly content: Node[];
  /** Also while the panel is folded up. */
  update?(live: LiveReply): void;
  /** `shown` ends when the panel is folded up or the sidebar goes out of sight. */
  show?(shown: Lifetime): void;
  dispose?(): void;
}

export interface Panel {
  /** Its section in the catalogue. */
  readonly name: string;
  readonly openAtFirst: boolean;
  /** Undefined where it does not apply to the axis. */
  create(context: PanelContext): PanelView | undefined;
}

/** A panel under a heading that folds it up. The browser remembers which are open. */
export class Section {
  readonly root: HTMLDetailsElement;
  private shown: Lifetime | undefined;
  private inSight = false;

  constructor(
    { name, openAtFirst }: Panel,
    readonly view: PanelView,
  ) {
    const key = `tmcl-sidebar-${name}`;
    const open = (localStorage.getItem(key) ?? String(openAtFirst)) === 'true';
    this.root = element(
      'details',
      { className: `tmcl-panel tmcl-panel-${name}`, open },
      element('summary', {}, icon('angle-right'), text(`sidebar.${name}.title`)),
      element('div', { className: 'tmcl-panel-body' }, ...view.content),
    );
    this.root.addEventListener('toggle', () => {
      localStorage.setItem(key, String(this.root.open));
      this.setInSight(this.inSight);
    });
  }

  setInSight(inSight: boolean): void {
    this.inSight = inSight;
    if (!inSight || !this.root.open) {
      this.shown?.end();
      this.shown = undefined;
    } else if (!this.shown) {
      this.shown = new Lifetime();
      this.view.show?.(this.shown);
    }
  }

  dispose(): void {
    this.setInSight(false);
    this.view.dispose?.();
    this.root.remove();
  }
}
