import { SEARCH_MODES } from '../../../lib/models/tmcm-1140-parameters';
import { element } from '../../shared/dom';
import { text } from '../../shared/text';
import type { Field, FieldOptions } from '../field';
import { asNumber } from '../../shared/settings';
import { choiceField } from './basic';

const WIDTH = 300;
const TRACK_Y = 62;
const SWITCH_WIDTH = 36;
const SWITCHES = { left: 40, home: 150, right: 260 };
const EXCHANGED = 64;
const INVERTED = 128;

/** For modes 1 to 8: where the stage starts, where it turns, and the reference point. */
const ROUTES: Record<number, readonly number[]> = {
  1: [190, 46, 74, 58],
  2: [150, 252, 46, 74, 58],
  3: [150, 252, 10, 40],
  4: [190, 10, 40],
  5: [100, 52, 182, 150],
  6: [200, 248, 118, 150],
  7: [80, 182, 150],
  8: [220, 118, 150],
};

/** The choice of a search mode, with a drawing of the one that is chosen. */
export function searchModeField(options: FieldOptions): Field {
  const choice = choiceField('searchMode', ['', ...SEARCH_MODES], options);
  return {
    ...choice,
    layout: 'wide',
    render(slot, context) {
      const control = choice.render(slot, {
        ...context,
        findText: (key) => context.findText(key) ?? nameOfMode(key.replace('options.', '')),
      });
      const figure = element('div', { className: 'tmcl-search' });
      slot.append(figure);
      return {
        ...control,
        refresh({ searchMode }) {
          const mode = asNumber(searchMode);
          figure.replaceChildren(...(SEARCH_MODES.includes(mode) ? explain(mode) : []));
        },
      };
    },
  };
}

function nameOfMode(mode: string): string {
  return `${mode}: ${text(`parameters.referenceSearchMode.values.${mode}`)}`;
}

function explain(mode: number): Element[] {
  const inWords = text(`reference.searches.${mode % INVERTED}`);
  const inverted = mode > INVERTED ? ` ${text('reference.inverted')}` : '';
  return [draw(mode), element('div', { className: 'tmcl-note' }, inWords + inverted)];
}

function draw(mode: number): SVGElement {
  const route = (ROUTES[mode % EXCHANGED] ?? []).map((x) => (mode & EXCHANGED ? WIDTH - x : x));
  const [start = 0, ...stops] = route;
  const zero = stops.at(-1) ?? 0;
  const legs = stops.map((x, leg) => `${leg === 0 ? '' : 'v9'}H${x}`).join('');
  const endY = 10 + 9 * (stops.length - 1);
  const heading = Math.sign((stops[0] ?? 0) - start);
  const used = mode % EXCHANGED <= 4 ? ['left', 'right'] : Object.keys(SWITCHES);

  const switches = Object.entries(SWITCHES)
    .filter(([name]) => used.includes(name))
    .flatMap(([name, x]) => [
      shape('rect', { x: x - SWITCH_WIDTH / 2, y: TRACK_Y - 10, width: SWITCH_WIDTH, height: 10 }),
      shape('text', { x, y: TRACK_Y + 14 }, text(`reference.switches.${name}`)),
    ]);
  return shape(
    'svg',
    { viewBox: `0 0 ${WIDTH} 82`, 'aria-hidden': 'true' },
    shape('path', { class: 'tmcl-track', d: `M0 ${TRACK_Y}H${WIDTH}` }),
    ...switches,
    shape('path', { class: 'tmcl-route', d: `M${start} 10${legs}` }),
    shape('path', {
      class: 'tmcl-route',
      d: `M${start + 16 * heading} 6l${6 * heading} 4l${-6 * heading} 4`,
    }),
    shape('circle', { class: 'tmcl-start', cx: start, cy: 10, r: 3.5 }),
    shape('path', { class: 'tmcl-zero', d: `M${zero} ${endY}V${TRACK_Y}` }),
    shape('circle', { class: 'tmcl-zero', cx: zero, cy: endY, r: 4 }),
  );
}

function shape(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): SVGElement {
  const created = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) created.setAttribute(name, String(value));
  created.append(...children);
  return created;
}
