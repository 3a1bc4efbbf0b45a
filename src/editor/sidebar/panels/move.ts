import type { JogEnd, JogRequest } from '../../../lib/commissioning/jog';
import type { Lapse } from '../../../lib/commissioning/leases';
import { ignore } from '../../../lib/async/single-flight';
import { text } from '../../shared/text';
import { button, div, Feedback, form, forWriters, NumberField } from '../controls';
import type { Panel } from '../panel';
import { whileHeld } from './hold-button';

const FIRST_STEP = { microsteps: 1600, rev: 0.1, deg: 10, mm: 1, custom: 1 };

/** Jogging by step and by holding, and going to a position. */
export const move: Panel = {
  name: 'move',
  openAtFirst: true,
  create({ session, units, live }) {
    const feedback = new Feedback();
    const step = new NumberField(text('sidebar.move.step'), units.position, { positive: true });
    const speed = new NumberField(text('sidebar.velocity'), units.velocity, { positive: true });
    const target = new NumberField(text('sidebar.move.target'), units.position);
    step.set(FIRST_STEP[live.units.unit]);
    speed.input.placeholder = text('common.fields.velocity.placeholder');

    const go = (mode: string, position: () => number): (() => void) =>
      feedback.handle(async () => {
        await session.move('move', { mode, position: position(), velocity: speed.readOptional() });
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
            button(text('sidebar.move.go'), 'arrow-right'),
          ),
        ),
        feedback.root,
      ],
      update({ limits: { min, max } }) {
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
