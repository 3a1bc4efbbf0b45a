import type { ControlAction } from '../../../lib/axis/control';
import { text } from '../../shared/text';
import { button, div, Feedback, form, forWriters, NumberField } from '../controls';
import type { Panel } from '../panel';

/** Each action has its own button, so that a double click cannot undo a pause or a disable. */
export const control: Panel = {
  name: 'control',
  openAtFirst: true,
  create({ session }) {
    const feedback = new Feedback();
    const percent = new NumberField(text('sidebar.control.override'), '%', { min: 0, max: 200 });
    const send = (action: ControlAction): (() => void) =>
      feedback.handle(async () => {
        const value = action === 'override' ? percent.read() : undefined;
        await session.command('control', { action, percent: value });
        return undefined;
      });
    const actionButton = (action: ControlAction, iconName: string): HTMLButtonElement =>
      Object.assign(button(text(`sidebar.control.${action}`), iconName, send(action)), {
        title: text(`sidebar.control.hints.${action}`),
      });
    const [pause, resume] = [actionButton('pause', 'pause'), actionButton('resume', 'play')];
    const [disable, enable] = [actionButton('disable', 'ban'), actionButton('enable', 'check')];
    let shownPercent: number | undefined;
    return {
      content: [
        forWriters(
          session,
          div('tmcl-pairs', pause, resume, disable, enable),
          form('tmcl-entry', send('override'), percent.root, button(text('sidebar.control.set'))),
        ),
        feedback.root,
      ],
      update({ isPaused, isDisabled, overridePercent }) {
        // An override of 0 is a pause that only a higher one ends.
        resume.disabled = !isPaused || overridePercent === 0;
        enable.disabled = !isDisabled;
        pause.ariaPressed = String(isPaused);
        disable.ariaPressed = String(isDisabled);
        // Only a change rewrites the field, in which the user may be typing.
        if (overridePercent !== shownPercent) percent.set((shownPercent = overridePercent));
      },
    };
  },
};
