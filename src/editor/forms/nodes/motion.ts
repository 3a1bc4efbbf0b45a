import { nameKey } from '../../../lib/units/axis-options';
import { WAYS } from '../../../lib/units/positions';
import { findText, text } from '../../shared/text';
import { accelerationUnit, positionUnit, velocityUnit } from '../axis-facts';
import { AXIS, checkboxField, choiceField, NAME, numberField } from '../fields/basic';
import { SENSORS } from '../fields/ports';
import { searchModeField } from '../fields/search-mode';
import { literalOf, typedField } from '../fields/typed';
import type { Form } from '../form';
import { asNumber, asText, isEnv, type Settings } from '../../shared/settings';

const optionalSpeed = { number: '', rule: { positive: true } };
const acceleration = typedField('acceleration', {
  ...optionalSpeed,
  icon: 'line-chart',
  unit: accelerationUnit,
});
const seconds = { icon: 'hourglass-half', unit: 's', positive: true };

/** The unit stands once, also if it was typed with the number. A name has none. */
function withUnit(typed: string, unit: string): string {
  const number = asNumber(typed, unit);
  return Number.isNaN(number) ? typed : `${number} ${unit}`.trim();
}

/** Nothing can be said of an axis that a subflow brings, or whose names are not a plain list. */
function nameProblem(typed: string, settings: Settings): string | undefined {
  const axis = RED.nodes.node(asText(settings.axis)) as Settings | null;
  const positions = axis?.positions ?? [];
  const isNumber = !Number.isNaN(asNumber(typed, positionUnit(settings)));
  if (isNumber || !axis || !Array.isArray(positions) || typed.trim().startsWith('{'))
    return undefined;
  if (settings.mode !== 'absolute') return text('common.problems.number');
  const names = positions.map((it) => asText((Object(it) as Settings).name).trim());
  if (names.some((it) => isEnv(it) || nameKey(it) === nameKey(typed))) return undefined;
  return names.length > 0
    ? text('common.problems.allowed', { values: names.join(', ') })
    : text('move.noNames');
}

function targetLabel(settings: Settings): string | undefined {
  const [position, mode] = [literalOf(settings, 'position'), asText(settings.mode)];
  if (!position) return undefined;
  if (mode === 'coordinate') return text('move.toCoordinate', { position });
  const amount = withUnit(position, positionUnit(settings));
  return mode === 'relative' ? text('move.by', { amount }) : text('move.to', { amount });
}

export const move: Form = {
  node: 'move',
  fields: [
    NAME,
    AXIS,
    choiceField('mode', ['absolute', 'relative', 'coordinate'], { icon: 'location-arrow' }),
    typedField('position', {
      icon: 'crosshairs',
      literals: ['num', 'str'],
      checkText: nameProblem,
      unit: (settings) =>
        settings.mode === 'coordinate' || settings.positionType === 'str'
          ? ''
          : positionUnit(settings),
    }),
    typedField('velocity', { ...optionalSpeed, icon: 'tachometer', unit: velocityUnit }),
    acceleration,
    choiceField('whenBusy', ['replace', 'queue'], { icon: 'list-ol' }),
    checkboxField('wait', true),
  ],
  more: [
    choiceField('way', WAYS, {
      icon: 'repeat',
      when: { mode: ['absolute'] },
    }),
    choiceField('until', ['', ...SENSORS], { icon: 'plug' }),
    choiceField('untilLevel', ['true', 'false'], { icon: 'level-up', when: { until: SENSORS } }),
    numberField('timeout', seconds),
  ],
  label(settings) {
    const [target, input] = [targetLabel(settings), asText(settings.until)];
    return input ? text('move.until', { move: target ?? text('move.name'), input }) : target;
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
  more: [numberField('keepAlive', { icon: 'hand-pointer-o', unit: 'ms', min: 0, max: 3_600_000 })],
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
    choiceField('scope', ['axis', 'bus', 'all'], { icon: 'stop' }),
    checkboxField('wait', true),
    checkboxField('stopProgram', false),
  ],
  more: [
    typedField('deceleration', { ...optionalSpeed, icon: 'line-chart', unit: accelerationUnit }),
  ],
  label: ({ scope }) => findText(`stop.labels.${asText(scope)}`),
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
