import { CONTROL_ACTIONS } from '../../../lib/axis/control';
import { asText } from '../../shared/settings';
import { findText, text } from '../../shared/text';
import { AXIS, choiceField, NAME } from '../fields/basic';
import { literalOf, typedField } from '../fields/typed';
import type { Form } from '../form';

export const control: Form = {
  node: 'control',
  fields: [
    NAME,
    AXIS,
    choiceField('action', ['', ...CONTROL_ACTIONS], { icon: 'toggle-on' }),
    typedField('value', {
      icon: 'tachometer',
      unit: '%',
      when: { action: ['', 'override'] },
      rule: { min: 0, max: 200 },
    }),
  ],
  label(settings) {
    const percent = settings.action === 'override' && literalOf(settings, 'value');
    if (percent) return text('control.overrideTo', { percent: percent.replace(/\s*%$/, '') });
    return settings.action ? findText(`control.labels.${asText(settings.action)}`) : undefined;
  },
};
