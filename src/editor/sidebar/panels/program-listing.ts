import type { ListedLine } from '../../../lib/commissioning/program/listing';
import { element } from '../../shared/dom';
import { text } from '../../shared/text';
import { div } from '../controls';

/** A program's lines, with a mark on the one whose turn it is. */
export class ListingView {
  readonly root = div('tmcl-listing');
  private rows = new Map<number | undefined, HTMLElement>();
  private marked: HTMLElement | undefined;

  constructor() {
    const ariaLabel = text('sidebar.program.listing');
    Object.assign(this.root, { tabIndex: 0, role: 'group', ariaLabel });
  }

  show(lines: readonly ListedLine[]): void {
    const rows = document.createDocumentFragment();
    this.rows = new Map();
    for (const { text: code, address } of lines) {
      const row = element('div', {}, element('span', {}, String(address ?? '')), code);
      if (address !== undefined) this.rows.set(address, row);
      rows.append(row);
    }
    this.root.replaceChildren(rows);
  }

  mark(address: number | undefined): void {
    const { root } = this;
    const row = this.rows.get(address);
    if (row === this.marked) return;
    this.marked?.removeAttribute('aria-current');
    this.marked = row;
    if (!row) return;
    row.ariaCurrent = 'step';
    const top = row.offsetTop - root.scrollTop;
    const isInView = top >= 0 && top + row.offsetHeight <= root.clientHeight;
    // The list keeps still under the pointer of a user who is reading it.
    if (!isInView && !root.matches(':hover'))
      root.scrollTop = row.offsetTop - root.clientHeight / 2;
  }
}
