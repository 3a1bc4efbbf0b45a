import { findText } from '../../shared/text';
import { AXIS, checkboxField, choiceField, NAME, textField } from '../fields/basic';
import { numberProblem } from '../../shared/rules';
import type { Form } from '../form';
import { asText } from '../../shared/settings';
import { sourceField } from '../source/field';

const download = { action: ['download'] };

export const program: Form = {
  node: 'program',
  fields: [
    NAME,
    AXIS,
    choiceField('action', ['download', 'upload', 'run', 'stop', 'step', 'reset', 'status'], {
      icon: 'wrench',
    }),
    textField('startAddress', {
      icon: 'play',
      when: { action: ['run'] },
      check: ({ startAddress }) =>
        startAddress === 'continue'
          ? undefined
          : numberProblem(startAddress, { whole: true, min: 0 }),
    }),
    sourceField({ icon: 'code', when: download }),
    checkboxField('run', false, { when: download }),
    choiceField('autostart', ['keep', 'on', 'off'], { icon: 'power-off', when: download }),
  ],
  more: [textField('includeFolder', { icon: 'folder-open-o', when: download })],
  label: ({ action }) => findText(`program.labels.${asText(action)}`),
};
