import type { SimulatorState } from '../../../lib/simulator/state';
import { element } from '../../shared/dom';
import { text } from '../../shared/text';
import { button, div, Feedback, forWriters, setText } from '../controls';
import { percent } from '../format';
import type { Panel } from '../panel';
import { drawMachine } from './drawing';

interface Control {
  readonly root: HTMLElement;
  update(state: SimulatorState): void;
}

const HIGHEST_ANALOG = 4095;

/** A drawing of the simulated machine, and the means to act on it. */
export const machine: Panel = {
  name: 'machine',
  openAtFirst: true,
  create({ session, live }) {
    if (!live.simulated) return undefined;
    const feedback = new Feedback();
    const send = (controls: object): void =>
      void feedback.attempt(() => session.post('simulator', controls).then(() => undefined));

    const drawing = drawMachine(live.simulated.stage);
    const switches = [
      toggle(
        text('sidebar.machine.power'),
        'power-off',
        ({ power }) => power,
        (power) => send({ power }),
      ),
      toggle(
        text('sidebar.machine.block'),
        'lock',
        ({ blocked }) => blocked,
        (blocked) => send({ blocked }),
      ),
    ];
    const inputs = live.simulated.inputs.map((_, index) =>
      toggle(
        `IN${index}`,
        undefined,
        (state) => state.inputs[index] ?? false,
        (on) => send({ inputs: { [index]: on } }),
      ),
    );
    const sliders = [
      slider(
        text('sidebar.machine.load'),
        { max: 1, step: 0.01, show: percent },
        ({ load }) => load,
        (load) => send({ load }),
      ),
      slider(
        'AIN0',
        { max: HIGHEST_ANALOG, step: 1, show: String },
        ({ analog }) => analog,
        (analog) => send({ analog }),
      ),
    ];
    const roots = (controls: Control[]): HTMLElement[] => controls.map(({ root }) => root);
    return {
      content: [
        drawing.root,
        forWriters(
          session,
          div('tmcl-buttons', ...roots(switches)),
          div('tmcl-buttons tmcl-inputs', ...roots(inputs)),
          div('tmcl-sliders', ...roots(sliders)),
        ),
        feedback.root,
      ],
      update({ simulated }) {
        if (!simulated) return;
        for (const part of [drawing, ...switches, ...inputs, ...sliders]) part.update(simulated);
      },
    };
  },
};

function toggle(
  label: string,
  iconName: string | undefined,
  isOn: (state: SimulatorState) => boolean,
  set: (on: boolean) => void,
): Control {
  const root = button(label, iconName, () => set(root.ariaPressed !== 'true'));
  return { root, update: (state) => (root.ariaPressed = String(isOn(state))) };
}

function slider(
  label: string,
  { max, step, show }: { max: number; step: number; show: (value: number) => string },
  valueOf: (state: SimulatorState) => number,
  set: (value: number) => void,
): Control {
  const input = element('input', { type: 'range', max: String(max), step: String(step) });
  const shown = element('span', { ariaHidden: 'true' });
  let known: number | undefined;
  input.addEventListener('input', () => setText(shown, show(input.valueAsNumber)));
  input.addEventListener('change', () => set(input.valueAsNumber));
  return {
    root: element('label', {}, element('span', {}, label), input, shown),
    update(state) {
      // Only a change moves the knob, which the user may be dragging.
      if (valueOf(state) === known) return;
      input.valueAsNumber = known = valueOf(state);
      setText(shown, show(known));
    },
  };
}
