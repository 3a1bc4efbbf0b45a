/** Ends each node's help with a link to its part of the manual. */
import manifest from '../../package.json';
import { builtPath, FRONT_PAGE, type Page } from './pages';

/** A node that is not listed is linked to the first heading that has its type in it. */
const PLACES: Record<string, string> = {
  'tmcl-move': 'docs/nodes.md#motion',
  'tmcl-rotate': 'docs/nodes.md#motion',
  'tmcl-stop': 'docs/nodes.md#motion',
  'tmcl-reference': 'docs/homing.md',
  'tmcl-control': 'docs/nodes.md#disable-pause-and-override',
  'tmcl-sequence': 'docs/sequences.md',
  'tmcl-plc': 'docs/plc.md',
  'tmcl-parameter': 'docs/nodes.md#parameters-ports-and-commands',
  'tmcl-io': 'docs/nodes.md#parameters-ports-and-commands',
  'tmcl-command': 'docs/nodes.md#parameters-ports-and-commands',
  'tmcl-program': 'docs/programs.md#the-program-node',
  'tmcl-simulator': 'docs/simulator.md#acting-on-the-machine',
  'tmcl-position-reached': 'docs/nodes.md#events',
  'tmcl-stall': 'docs/nodes.md#events',
  'tmcl-input-change': 'docs/nodes.md#events',
  'tmcl-monitor': 'docs/nodes.md#events',
};

const WORDS: Record<string, { heading: string; node: string; errors: string; all: string }> = {
  'en-US': { heading: 'Manual', node: 'This node', errors: 'Errors', all: 'All pages' },
  de: { heading: 'Handbuch (englisch)', node: 'Dieser Node', errors: 'Fehler', all: 'Alle Seiten' },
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
    link(words.errors, 'docs/errors.md'),
    link(words.all),
  ];
  return `\n### ${words.heading}\n\n${links.join('')}`;
}
