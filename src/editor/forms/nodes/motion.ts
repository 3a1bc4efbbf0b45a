import { text } from '../../shared/text';
import { accelerationUnit, positionUnit, velocityUnit } from '../axis-facts';
import { AXIS, checkboxField, choiceField, NAME, numberField } from '../fields/basic';
import { searchModeField } from '../fields/search-mode';
import { literalOf, typedField } from '../fields/typed';
import type { Form } from '../form';
import { asNumber, asText } from '../../shared/settings';

const optionalSpeed = { number: '', rule: { positive: true } };
const acceleration = typedField('acceleration', {
  ...optionalSpeed,
  icon: 'line-chart',
  unit: accelerationUnit,
});
const seconds = { icon: 'hourglass-half', unit: 's', positive: true };

/** The unit stands once, also if it was typed with the number. */
function withUnit(typed: string, unit: string): string {
  const number = asNumber(typed, unit);
  return `${Number.isNaN(number) ? typed : number} ${unit}`.trim();
}

export const move: Form = {
  node: 'move',
  fields: [
    NAME,
    AXIS,
    choiceField('mode', ['absolute', 'relative', 'coordinate'], { icon: 'location-arrow' }),
    typedField('position', {
      icon: 'crosshairs',
      unit: (settings) => (settings.mode === 'coordinate' ? '' : positionUnit(settings)),
    }),
    typedField('velocity', { ...optionalSpeed, icon: 'tachometer', unit: velocityUnit }),
    acceleration,
    choiceField('whenBusy', ['replace', 'queue'], { icon: 'list-ol' }),
    checkboxField('wait', true),
  ],
  more: [numberField('timeout', seconds)],
  label(settings) {
    const [position, mode] = [literalOf(settings, 'position'), asText(settings.mode)];
    if (!position) return undefined;
    if (mode === 'coordinate') return text('move.toCoordinate', { position });
    const amount = withUnit(position, positionUnit(settings));
    return mode === 'relative' ? text('move.by', { amount }) : text('move.to', { amount });
  },
};

export const rotate: Form = {
  node: 'rotate',
  fields: [
    NAME,
    AXIS,
    typedField('velocity', { icon: 'tachometer', unit: velocityUnit }),
    acceleration,
    checkboxField('wait', false),
  ],
  label(settings) {
    const velocity = literalOf(settings, 'velocity');
    const amount = withUnit(velocity ?? '', velocityUnit(settings));
    return velocity && text('rotate.at', { amount });
  },
};

export const stop: Form = {
  node: 'stop',
  fields: [
    NAME,
    AXIS,
    choiceField('scope', ['axis', 'bus'], { icon: 'stop' }),
    checkboxField('wait', true),
    checkboxField('stopProgram', false),
  ],
  label: ({ scope }) => (scope === 'bus' ? text('stop.all') : undefined),
};

const bySwitch = { method: ['switch'] };
const byStall = { method: ['stall'] };
const searching = { method: ['switch', 'stall'] };
const searchSpeed = { icon: 'tachometer', unit: velocityUnit, positive: true };

export const reference: Form = {
  node: 'reference',
  fields: [
    NAME,
    AXIS,
    choiceField('method', ['switch', 'stall', 'set'], { icon: 'home' }),
    searchModeField({ icon: 'search', when: bySwitch }),
    choiceField('direction', ['negative', 'positive'], { icon: 'arrows-h', when: byStall }),
    numberField('searchVelocity', { ...searchSpeed, when: searching }),
    numberField('switchVelocity', { ...searchSpeed, when: bySwitch }),
    numberField('stallThreshold', {
      icon: 'sliders',
      when: byStall,
      whole: true,
      min: -64,
      max: 63,
    }),
    typedField('offset', { icon: 'crosshairs', unit: positionUnit, number: '0' }),
  ],
  more: [numberField('timeout', { ...seconds, when: searching, default: '60' })],
  label({ method }) {
    if (method === 'set') return text('reference.setPosition');
    return method === 'stall' ? text('reference.byStall') : undefined;
  },
};
