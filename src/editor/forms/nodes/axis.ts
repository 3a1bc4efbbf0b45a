import { MODELS } from '../../../lib/models/catalogue';
import { SPEED_UNITS, UNITS } from '../../../lib/units/axis-options';
import { text } from '../../shared/text';
import { accelerationUnit, positionUnit, velocityUnit } from '../axis-facts';
import type { Field } from '../field';
import { ADDRESS } from '../fields/address';
import { checkboxField, choiceField, configField, NAME, numberField } from '../fields/basic';
import { currentField } from '../fields/current';
import { STARTUP_SETTINGS } from '../fields/startup-settings';
import { finderField } from '../finder/finder';
import type { Form } from '../form';
import { asNumber, asText, isBlank } from '../../shared/settings';

const MICROSTEPS = [1, 2, 4, 8, 16, 32, 64, 128, 256];
const SHORTEST_HEARTBEAT_MS = 100;
const TRAVEL_PER_REV: Record<string, string | undefined> = { rev: '1', deg: '360' };

const travel = numberField('travelPerRev', {
  icon: 'refresh',
  when: { unit: ['rev', 'deg', 'mm'] },
  unit: positionUnit,
  positive: true,
  placeholder: ({ unit }) => TRAVEL_PER_REV[asText(unit)] ?? '',
});

const travelPerRev: Field = {
  ...travel,
  problem: (settings) =>
    settings.unit === 'mm' && isBlank(settings.travelPerRev)
      ? text('axis.travelNeeded')
      : travel.problem(settings),
};

export const axis: Form = {
  node: 'axis',
  fields: [
    NAME,
    configField('bus', 'plug'),
    finderField(),
    ADDRESS,
    choiceField('unit', UNITS, { icon: 'arrows-h' }),
    travelPerRev,
    numberField('maxVelocity', { icon: 'step-forward', unit: velocityUnit, positive: true }),
    numberField('velocity', {
      icon: 'tachometer',
      unit: velocityUnit,
      positive: true,
      check: ({ velocity, maxVelocity }) =>
        asNumber(velocity) > asNumber(maxVelocity) ? text('axis.aboveMaximum') : undefined,
    }),
    numberField('acceleration', { icon: 'line-chart', unit: accelerationUnit, positive: true }),
    currentField('runCurrent', 'bolt'),
    currentField('standbyCurrent', 'pause'),
    numberField('minPosition', { icon: 'long-arrow-left', unit: positionUnit }),
    numberField('maxPosition', {
      icon: 'long-arrow-right',
      unit: positionUnit,
      check: ({ minPosition, maxPosition }) =>
        asNumber(maxPosition) <= asNumber(minPosition) ? text('axis.limitsCrossed') : undefined,
    }),
    checkboxField('requireReference', false),
    checkboxField('invert', false),
  ],
  more: [
    choiceField('model', ['auto', ...MODELS.map(({ name }) => name)], { icon: 'microchip' }),
    numberField('motor', { icon: 'hashtag', default: '0', whole: true, min: 0, max: 254 }),
    numberField('replyId', { icon: 'reply', default: '2', whole: true, min: 0, max: 2047 }),
    numberField('fullSteps', { icon: 'sun-o', default: '200', whole: true, min: 1, max: 65_535 }),
    choiceField('microsteps', ['', ...MICROSTEPS], { icon: 'signal' }),
    choiceField('speedUnit', SPEED_UNITS, { icon: 'tachometer' }),
    numberField('heartbeat', {
      icon: 'heartbeat',
      unit: 'ms',
      whole: true,
      min: 0,
      max: 65_535,
      check: ({ heartbeat }) =>
        asNumber(heartbeat) > 0 && asNumber(heartbeat) < SHORTEST_HEARTBEAT_MS
          ? text('axis.heartbeatTooShort', { min: SHORTEST_HEARTBEAT_MS })
          : undefined,
    }),
    checkboxField('stopOnClose', true),
    STARTUP_SETTINGS,
  ],
  label({ address, motor }) {
    const values = { address: asText(address), motor: asText(motor) };
    return values.motor === '0' ? text('axis.label', values) : text('axis.labelWithMotor', values);
  },
};
