/** Ends each node's help with a link to its part of the manual. */
import manifest from '../../package.json';
import { builtPath, FRONT_PAGE, type Page } from './pages';

/** A node that is not listed is linked to the first heading that has its type in it. */
const PLACES: Record<string, string> = {
  'tmcl-axis': 'docs/axis.md',
  'tmcl-sequence': 'docs/sequences.md',
  'tmcl-plc': 'docs/plc.md',
  'tmcl-program': 'docs/programs.md#the-program-node',
  'tmcl-simulator': 'docs/simulator.md#acting-on-the-machine',
};

const WORDS: Record<string, Record<'heading' | 'node' | 'guide' | 'errors' | 'all', string>> = {
  'en-US': {
    heading: 'Manual',
    node: 'This node',
    guide: 'First steps',
    errors: 'Errors',
    all: 'All pages',
  },
  de: {
    heading: 'Handbuch (englisch)',
    node: 'Dieser Node',
    guide: 'Erste Schritte',
    errors: 'Fehler',
    all: 'Alle Seiten',
  },
};

/** Node-RED serves a package's resources/ here. Relative to the editor, so any root will do. */
export const RESOURCES_URL = `resources/${manifest.name}`;

export function placeOf(type: string, pages: readonly Page[]): string | undefined {
  const headed = pages.flatMap(({ source, headings }) =>
    headings
      .filter(({ text }) => text.split(/[^\w-]+/).includes(type))
      .map(({ id }) => `${source}#${id}`),
  );
  return PLACES[type] ?? headed[0];
}

/** As Markdown. */
export function helpLinks(type: string, language: string, pages: readonly Page[]): string {
  const words = WORDS[language];
  if (!words) throw new Error(`${__filename} has no words in the language ${language}.`);
  const link = (text: string, place = FRONT_PAGE): string => {
    const [source = '', anchor] = place.split('#');
    return `- [${text}](${RESOURCES_URL}/manual/${builtPath(source)}${anchor ? `#${anchor}` : ''})\n`;
  };
  const links = [
    link(words.node, placeOf(type, pages)),
    link(words.guide, 'docs/guide.md'),
    link(words.errors, 'docs/errors.md'),
    link(words.all),
  ];
  return `\n### ${words.heading}\n\n${links.join('')}`;
}
