import { element, icon } from '../shared/dom';
import { text } from '../shared/text';
import { div } from './controls';

/** What the editor lays over the sidebar for its dialogs. */
const COVERS = '[id$="-shade"], [class*="-shade"], .ui-widget-overlay, .ui-dialog, .red-ui-tray';

export class StopButton {
  readonly button: HTMLButtonElement;
  /** Keeps the button's place while it is lifted. */
  readonly root: HTMLElement;

  constructor(stop: () => void) {
    this.button = element(
      'button',
      { className: 'tmcl-stop', type: 'button', title: text('sidebar.stopHint') },
      icon('stop'),
      text('sidebar.stop'),
    );
    // On the way down: a click needs the pointer to come up on the button again.
    this.button.addEventListener('pointerdown', () => this.button.disabled || stop());
    this.button.addEventListener('click', ({ detail }) => detail === 0 && stop());
    this.root = div('tmcl-stop-place', this.button);
  }

  /** No z-index reaches above a modal dialog from inside the sidebar, but the top layer does. */
  keepOnTop(inSight: boolean): void {
    const { button } = this;
    const { left, top, width, height } = this.root.getBoundingClientRect();
    const layers = inSight ? document.elementsFromPoint(left + width / 2, top + height / 2) : [];
    const covered = layers.some((layer) => layer.matches(COVERS));
    if (!covered) {
      button.removeAttribute('popover');
      button.removeAttribute('style');
      return;
    }
    button.style.cssText = `left:${left}px;top:${top}px;width:${width}px;height:${height}px`;
    if (button.hasAttribute('popover')) return;
    button.popover = 'manual';
    button.showPopover();
  }
}
