/**
 * Opens the help's links to the manual in a new tab, and not in place of the editor. Node-RED
 * does that only for absolute links, and strips `target` from help that is written in Markdown.
 */
const MANUAL = new URL('manual/', import.meta.url).href;

document.addEventListener(
  'click',
  ({ target }) => {
    const link = target instanceof Element ? target.closest('a') : null;
    if (link?.href.startsWith(MANUAL)) link.target = '_blank';
  },
  { capture: true },
);
