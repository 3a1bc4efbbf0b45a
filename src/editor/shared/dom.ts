/** Creates an element. Strings become text nodes, so nothing given here is ever read as HTML. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = Object.assign(document.createElement(tag), properties);
  created.append(...children);
  return created;
}

/** One of the editor's Font Awesome icons. */
export function icon(name: string): HTMLElement {
  return element('i', { className: `fa fa-fw fa-${name}`, ariaHidden: 'true' });
}

/** Tells whoever listens further up that code has changed an input. */
export function announceChange(input: HTMLElement): void {
  input.dispatchEvent(new Event('change', { bubbles: true }));
}
