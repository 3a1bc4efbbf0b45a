/** Writes the manual as static pages that need no network and no script. */
import fs from 'node:fs';
import path from 'node:path';
import { builtPath, FRONT_PAGE, hrefBetween, type Page } from './pages';

const STYLE = 'manual.css';

export function writeManual(root: string, pages: readonly Page[], folder: string): void {
  for (const page of pages) {
    const file = path.join(folder, builtPath(page.source));
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, documentOf(page, pages));
    for (const picture of page.pictures)
      fs.cpSync(path.join(root, picture), path.join(folder, picture));
  }
  fs.copyFileSync(path.join(__dirname, STYLE), path.join(folder, STYLE));
}

function escape(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function documentOf(page: Page, pages: readonly Page[]): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escape(page.title)} · TMCL manual</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="${hrefBetween(page.source, STYLE)}">
<main>
${page.html}</main>
<nav aria-label="Pages">
${listOf(
  pages.filter((entry) => !isForMaintainers(entry)),
  page,
)}
<p>For maintainers</p>
${listOf(pages.filter(isForMaintainers), page)}
</nav>
</html>
`;
}

function isForMaintainers({ source }: Page): boolean {
  return source.startsWith('docs/maintainers/');
}

function listOf(entries: readonly Page[], open: Page): string {
  return `<ul>\n${entries.map((entry) => entryOf(entry, open)).join('\n')}\n</ul>`;
}

/** The open page also lists its sections. */
function entryOf(entry: Page, open: Page): string {
  const href = hrefBetween(open.source, entry.source);
  const title = entry.source === FRONT_PAGE ? 'TMCL manual' : escape(entry.title);
  if (entry !== open) return `<li><a href="${href}">${title}</a></li>`;
  const sections = entry.headings
    .filter(({ level }) => level === 2)
    .map(({ id, text }) => `<li><a href="#${id}">${escape(text)}</a></li>`);
  return `<li><a href="${href}" aria-current="page">${title}</a><ul>${sections.join('')}</ul></li>`;
}
