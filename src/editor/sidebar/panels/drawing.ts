import type { Geometry, Span, SwitchName } from '../../../lib/simulator/mechanics/stage';
import type { SimulatorState } from '../../../lib/simulator/state';
import { text } from '../../shared/text';

export interface Drawing {
  readonly root: SVGElement;
  update(state: SimulatorState): void;
}

interface Parts {
  readonly shapes: SVGElement[];
  readonly switches: Partial<Record<SwitchName, SVGElement>>;
  move(state: SimulatorState): void;
}

const WIDTH = 300;
const HEIGHT = 92;
const AXIS_Y = 44;
/** Where the middle of the carriage is at the two end stops. */
const TRAVEL = { from: 88, to: 274 };
const CARRIAGE_WIDTH = 32;
const THREAD_PITCH = 6;
const TALLEST_LOAD = 24;

/** The simulated machine as it really stands, which is not where the counter is once steps are lost. */
export function drawMachine(geometry: Geometry): Drawing {
  const parts = geometry.endStops ? drawStage(geometry, geometry.endStops) : drawShaft(geometry);
  const root = svg(
    'svg',
    'drawing',
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: 'img' },
    ...parts.shapes,
  );
  root.ariaLabel = text(`sidebar.machine.${geometry.kind}`);
  return {
    root,
    update(state) {
      parts.move(state);
      root.dataset.power = String(state.power);
      root.dataset.blocked = String(state.blocked);
      for (const [name, shape] of Object.entries(parts.switches)) {
        shape.dataset.on = String(state.switches[name as SwitchName]);
      }
    },
  };
}

function drawStage(geometry: Geometry, ends: Span): Parts {
  const xOf = (turns: number): number =>
    TRAVEL.from + ((TRAVEL.to - TRAVEL.from) * (turns - ends.from)) / (ends.to - ends.from);
  const [left, right] = [TRAVEL.from - CARRIAGE_WIDTH / 2, TRAVEL.to + CARRIAGE_WIDTH / 2];
  const motor = drawMotor(28, 26);
  const load = svg('rect', 'weight', { x: -10, width: 20, rx: 1.5 });
  const carriage = svg(
    'g',
    'moving',
    {},
    load,
    box('carriage', -CARRIAGE_WIDTH / 2, AXIS_Y - 12, CARRIAGE_WIDTH, 26),
    svg('path', 'flag', { d: `M-4 ${AXIS_Y + 14}h8l-4 11z` }),
    svg('path', 'cross', { d: `M-6 ${AXIS_Y - 5}l12 12m0 -12l-12 12` }),
  );
  const teeth = Math.floor((right - left) / THREAD_PITCH);
  const thread = `M${left + 2} ${AXIS_Y + 3}${`l3 -6m${THREAD_PITCH - 3} 6`.repeat(teeth)}`;
  const switches: Parts['switches'] = {};
  const labels = (['left', 'home', 'right'] as const).flatMap((name) => {
    const span = geometry[name];
    if (!span) return [];
    const x = xOf((span.from + span.to) / 2);
    const anchor = { left: 'end', home: 'start', right: 'middle' }[name];
    switches[name] = box('switch', x - 4, AXIS_Y + 26, 8, 7);
    return label(name, x + { left: 4, home: -4, right: 0 }[name], AXIS_Y + 45, anchor);
  });
  return {
    switches,
    shapes: [
      box('metal', 54, AXIS_Y - 3, right - 54, 6),
      svg('path', 'line', { d: thread }),
      box('body', left - 6, AXIS_Y + 14, right - left + 12, 6),
      box('body', left - 6, AXIS_Y - 16, 6, 36),
      box('body', right, AXIS_Y - 16, 6, 36),
      motor.root,
      carriage,
      ...Object.values(switches),
      ...labels,
    ],
    move({ turns, load: share }) {
      motor.turn(turns);
      carriage.style.transform = `translateX(${xOf(turns)}px)`;
      load.setAttribute('y', String(AXIS_Y - 12 - share * TALLEST_LOAD));
      load.setAttribute('height', String(share * TALLEST_LOAD));
    },
  };
}

function drawShaft({ home = { from: 0, to: 0 } }: Geometry): Parts {
  const [x, half] = [WIDTH / 2, 41];
  const motor = drawMotor(x, half);
  const angle = Math.PI * (home.from + home.to);
  const [sensorX, sensorY] = [x + (half + 8) * Math.sin(angle), AXIS_Y - half * Math.cos(angle)];
  const sensor = box('switch', sensorX - 4, sensorY - 5, 8, 10);
  const cross = svg('path', 'cross', { d: `M${x - 9} ${AXIS_Y - 9}l18 18m0 -18l-18 18` });
  return {
    switches: { home: sensor },
    shapes: [motor.root, cross, sensor, label('home', sensorX + 9, sensorY + 3.5, 'start')],
    move: ({ turns }) => motor.turn(turns),
  };
}

/** The face of a motor, with a disc on its shaft. */
function drawMotor(x: number, half: number): { root: SVGElement; turn(turns: number): void } {
  const disc = svg(
    'g',
    'moving',
    {},
    svg('circle', 'metal', { r: 0.74 * half }),
    svg('path', 'pointer', { d: `M0 0V${-0.64 * half}` }),
    svg('circle', 'carriage', { r: 0.16 * half }),
  );
  const screws = [-1, 1].flatMap((across) =>
    [-1, 1].map((down) =>
      svg('circle', 'metal', { cx: 0.76 * half * across, cy: 0.76 * half * down, r: half / 13 }),
    ),
  );
  const face = svg('rect', 'body', {
    x: -half,
    y: -half,
    width: 2 * half,
    height: 2 * half,
    rx: half / 4,
  });
  return {
    root: svg('g', 'motor', { transform: `translate(${x} ${AXIS_Y})` }, face, ...screws, disc),
    turn: (turns) => (disc.style.transform = `rotate(${turns}turn)`),
  };
}

function label(name: SwitchName, x: number, y: number, anchor: string): SVGElement {
  return svg('text', 'label', { x, y, 'text-anchor': anchor }, text(`sidebar.switches.${name}`));
}

function box(role: string, x: number, y: number, width: number, height: number): SVGElement {
  return svg('rect', role, { x, y, width, height, rx: 1.5 });
}

function svg(
  tag: string,
  role: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): SVGElement {
  const shape = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, String(value));
  shape.classList.add(`tmcl-${role}`);
  shape.append(...children);
  return shape;
}
