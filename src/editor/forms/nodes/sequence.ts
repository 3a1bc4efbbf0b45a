import { text } from '../../shared/text';
import { AXES, axisName, listedAxes } from '../fields/axes';
import { checkboxField, choiceField, NAME, numberField } from '../fields/basic';
import { POINTS } from '../fields/points';
import { OUTPUTS } from '../fields/ports';
import type { Form } from '../form';

export const sequence: Form = {
  node: 'sequence',
  fields: [
    NAME,
    AXES,
    POINTS,
    checkboxField('together', false),
    numberField('settle', { icon: 'clock-o', unit: 'ms', min: 0, default: '0' }),
    choiceField('pulsePort', ['', ...OUTPUTS], { icon: 'bolt' }),
    numberField('pulse', {
      unit: 'ms',
      positive: true,
      default: '50',
      when: { pulsePort: OUTPUTS },
    }),
    choiceField('advance', ['auto', 'message'], { icon: 'step-forward' }),
    numberField('advanceTimeout', {
      icon: 'hourglass-half',
      unit: 's',
      positive: true,
      default: '60',
      when: { advance: ['message'] },
    }),
    numberField('repeat', { icon: 'repeat', whole: true, min: 0, default: '1' }),
  ],
  label(settings) {
    const axes = listedAxes(settings);
    if (axes.length === 0 || !axes.every(({ name }) => name)) return undefined;
    return text('sequence.of', { axes: axes.map(axisName).join(', ') });
  },
};
