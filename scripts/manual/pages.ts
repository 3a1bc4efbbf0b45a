/** Finds the manual's pages, and turns their Markdown into HTML. Paths are from the project's root. */
import fs from 'node:fs';
import path from 'node:path';
import Slugger from 'github-slugger';
import { Marked } from 'marked';

export interface Heading {
  readonly level: number;
  /** As GitHub makes it, so that one link serves there and here. */
  readonly id: string;
  readonly text: string;
}

export interface Page {
  readonly source: string;
  readonly title: string;
  readonly headings: readonly Heading[];
  readonly html: string;
  readonly pictures: readonly string[];
  /** The pages that it links to, in the order of the text. */
  readonly links: readonly string[];
}

export const FRONT_PAGE = 'README.md';
const HAS_SCHEME = /^[a-z]+:/i;

/** Where a page or picture lies in the built manual. */
export function builtPath(source: string): string {
  return source === FRONT_PAGE ? 'index.html' : source.replace(/\.md$/, '.html');
}

export function hrefBetween(from: string, to: string): string {
  return encodeURI(path.posix.relative(path.posix.dirname(from), builtPath(to)));
}

/** The front page, then the others in the order in which it names them. */
export function readPages(root: string): Page[] {
  const front = readPage(root, FRONT_PAGE);
  const beside = new Set(front.links.filter((source) => !source.includes('/')));
  const docs = fs
    .readdirSync(path.join(root, 'docs'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.md'))
    .map((file) => path.posix.join('docs', ...file.split(path.sep)))
    .sort();
  // Its table of contents comes last, so the last mention counts.
  const place = (source: string): number => front.links.lastIndexOf(source) + 1 || Number.MAX_VALUE;
  const ordered = [...beside, ...docs].sort((a, b) => place(a) - place(b));
  return [front, ...ordered.map((source) => readPage(root, source))];
}

function readPage(root: string, source: string): Page {
  const pictures: string[] = [];
  const links: string[] = [];
  const resolve = (file: string): string => path.posix.join(source, '..', decodeURI(file));
  const headings: Heading[] = [];
  const slugger = new Slugger();
  const marked = new Marked({
    renderer: {
      heading({ tokens, depth: level }) {
        const text = this.parser.parseInline(tokens, this.parser.textRenderer);
        const id = slugger.slug(text);
        headings.push({ level, id, text });
        return `<h${level} id="${id}">${this.parser.parseInline(tokens)}</h${level}>\n`;
      },
    },
    walkTokens(token) {
      if (token.type !== 'link' && token.type !== 'image') return;
      const href = token.href as string;
      const [file = '', anchor] = href.split('#');
      if (HAS_SCHEME.test(href) || !file) return;
      if (token.type === 'image') {
        pictures.push(resolve(file));
      } else if (file.endsWith('.md')) {
        links.push(resolve(file));
        token.href = hrefBetween(source, resolve(file)) + (anchor ? `#${anchor}` : '');
      } else {
        // Source files are not served, so only the link's words stay.
        token.type = 'text';
      }
    },
  });
  const html = marked.parse(fs.readFileSync(path.join(root, source), 'utf8'), { async: false });
  return { source, title: headings[0]?.text ?? source, headings, html, pictures, links };
}
