import type { JogEnd, JogRequest } from '../../../lib/axis/jog';
import type { Lapse } from '../../../lib/commissioning/leases';
import { ignore } from '../../../lib/async/single-flight';
import { WAYS } from '../../../lib/units/positions';
import { text } from '../../shared/text';
import {
  button,
  div,
  Feedback,
  form,
  forWriters,
  labelled,
  NumberField,
  select,
} from '../controls';
import type { Panel } from '../panel';
import { whileHeld } from './hold-button';

/** Jogging by step and by holding, and going to a position. */
export const move: Panel = {
  name: 'move',
  openAtFirst: true,
  create({ session, units, live }) {
    const feedback = new Feedback();
    const step = new NumberField(text('sidebar.move.step'), units.position, { positive: true });
    const speed = new NumberField(text('sidebar.velocity'), units.velocity, { positive: true });
    const target = new NumberField(text('sidebar.move.target'), units.position);
    const { period } = live.units;
    const way = select(WAYS.map((it) => [it, text(`sidebar.move.ways.${it}`)]));
    step.set(units.sizes.step);
    speed.input.placeholder = text('common.fields.velocity.placeholder');

    const go = (mode: string, position: () => number): (() => void) =>
      feedback.handle(async () => {
        const request = { mode, position: position(), velocity: speed.readOptional() };
        await session.move('move', { ...request, way: way.value });
        return undefined;
      });
    const stepButton = (direction: JogRequest['direction']): HTMLElement => {
      const sign = direction === 'positive' ? 1 : -1;
      return jogButton(
        'step',
        direction,
        go('relative', () => sign * step.read()),
      );
    };
    const holdButton = (direction: JogRequest['direction']): HTMLElement => {
      const control = jogButton('hold', direction, ignore);
      whileHeld(control, (held) => {
        void feedback.attempt(async () => {
          const request = { direction, velocity: speed.readOptional() };
          const end = await session.hold<JogEnd | Lapse>('jog', request, held);
          if (end === 'limit') return [text('sidebar.move.atLimit'), 'plain'];
          return end === 'expired' ? [text('sidebar.expired'), 'warning'] : undefined;
        });
      });
      return control;
    };

    const forgetFeedback = (): void => feedback.say('');
    for (const { input } of [step, speed, target]) input.addEventListener('input', forgetFeedback);

    return {
      show: forgetFeedback,
      content: [
        forWriters(
          session,
          div(
            'tmcl-jog',
            holdButton('negative'),
            stepButton('negative'),
            stepButton('positive'),
            holdButton('positive'),
          ),
          div('tmcl-fields', step.root, speed.root),
          form(
            'tmcl-entry',
            go('absolute', () => target.read()),
            target.root,
            ...(period ? [labelled(text('sidebar.move.way'), way)] : []),
            button(text('sidebar.move.go'), 'arrow-right'),
          ),
        ),
        feedback.root,
      ],
      update({ limits: { min = period && 0, max = period } }) {
        const unlimited = min === undefined && max === undefined;
        target.input.placeholder = unlimited ? '' : `${min ?? ''} … ${max ?? ''}`;
      },
    };
  },
};

const ICONS = {
  hold: { negative: 'backward', positive: 'forward' },
  step: { negative: 'step-backward', positive: 'step-forward' },
};

function jogButton(
  kind: keyof typeof ICONS,
  direction: JogRequest['direction'],
  onClick: () => void,
): HTMLButtonElement {
  const sign = direction === 'positive' ? '+' : '−';
  const control = button(
    `${text(`sidebar.move.${kind}`)} ${sign}`,
    ICONS[kind][direction],
    onClick,
  );
  control.title = text(`sidebar.move.${kind}Hint.${direction}`);
  return control;
}
