import { MODELS } from '../../../lib/models/catalogue';
import { LAST_STORABLE_VARIABLE } from '../../../lib/models/model';
import { ENCODER_CHOICES } from '../../../lib/motor/basics';
import { MICROSTEPS, SPEED_UNITS, UNITS } from '../../../lib/units/axis-options';
import { text } from '../../shared/text';
import { accelerationUnit, positionUnit, velocityUnit } from '../axis-facts';
import type { Field } from '../field';
import { ADDRESS } from '../fields/address';
import {
  checkboxField,
  choiceField,
  configField,
  NAME,
  numberField,
  textField,
} from '../fields/basic';
import { currentField } from '../fields/current';
import { NAMED_POSITIONS } from '../fields/named-positions';
import { misfitWarning, REACH } from '../fields/reach';
import { STARTUP_SETTINGS } from '../fields/startup-settings';
import { finderField } from '../finder/finder';
import type { Form } from '../form';
import { asAmount, asText, isBlank } from '../../shared/settings';

const LONGEST_UNIT_NAME = 20;
const MOST_CORRECTIONS = 100;
const SHORTEST_HEARTBEAT_MS = 100;
const TRAVEL_PER_REV: Record<string, string | undefined> = { rev: '1', deg: '360' };

const travel = numberField('travelPerRev', {
  icon: 'refresh',
  when: { unit: ['rev', 'deg', 'mm', 'custom'] },
  unit: positionUnit,
  positive: true,
  placeholder: ({ unit }) => TRAVEL_PER_REV[asText(unit)] ?? '',
});

const travelPerRev: Field = {
  ...travel,
  problem: (settings) =>
    !TRAVEL_PER_REV[asText(settings.unit)] && isBlank(settings.travelPerRev)
      ? text('axis.travelNeeded')
      : travel.problem(settings),
};

/** A new axis starts with `auto`, but a saved one without the setting leaves its module alone. */
const microsteps: Field = {
  ...choiceField('microsteps', ['auto', '', ...MICROSTEPS], { icon: 'signal' }),
  resolve: (stored) => ({ microsteps: asText(stored.microsteps).trim() }),
};

export const axis: Form = {
  node: 'axis',
  fields: [
    NAME,
    configField('bus', 'plug'),
    finderField(),
    ADDRESS,
    choiceField('unit', UNITS, { icon: 'arrows-h' }),
    textField('unitName', {
      icon: 'font',
      when: { unit: ['custom'] },
      check: ({ unitName }) =>
        asText(unitName).trim().length > LONGEST_UNIT_NAME
          ? text('axis.tooLong', { most: LONGEST_UNIT_NAME })
          : undefined,
    }),
    travelPerRev,
    numberField('maxVelocity', {
      icon: 'step-forward',
      unit: velocityUnit,
      positive: true,
      warning: (settings) => misfitWarning('maxVelocity', settings),
    }),
    numberField('velocity', {
      icon: 'tachometer',
      unit: velocityUnit,
      positive: true,
      check: ({ velocity, maxVelocity }) =>
        asAmount(velocity) > asAmount(maxVelocity) ? text('axis.aboveMaximum') : undefined,
    }),
    numberField('acceleration', {
      icon: 'line-chart',
      unit: accelerationUnit,
      positive: true,
      warning: (settings) => misfitWarning('acceleration', settings),
    }),
    REACH,
    currentField('runCurrent', 'bolt'),
    currentField('standbyCurrent', 'pause'),
    numberField('minPosition', { icon: 'long-arrow-left', unit: positionUnit }),
    numberField('maxPosition', {
      icon: 'long-arrow-right',
      unit: positionUnit,
      check: ({ minPosition, maxPosition }) =>
        asAmount(maxPosition) <= asAmount(minPosition) ? text('axis.limitsCrossed') : undefined,
    }),
    checkboxField('requireReference', false),
    checkboxField('invert', false),
  ],
  groups: {
    positions: [
      NAMED_POSITIONS,
      numberField('period', {
        icon: 'repeat',
        unit: positionUnit,
        positive: true,
        check: ({ minPosition, maxPosition }) =>
          isBlank(minPosition) && isBlank(maxPosition) ? undefined : text('axis.periodWithLimits'),
      }),
      numberField('backlash', {
        icon: 'exchange',
        unit: positionUnit,
        check: ({ backlash, period }) =>
          Math.abs(asAmount(backlash)) >= asAmount(period) ? text('axis.abovePeriod') : undefined,
      }),
    ],
    checks: [
      choiceField('encoder', ENCODER_CHOICES, { icon: 'eye' }),
      numberField('tolerance', { icon: 'crosshairs', unit: positionUnit, positive: true }),
      numberField('corrections', { icon: 'undo', whole: true, min: 0, max: MOST_CORRECTIONS }),
      numberField('minSupply', { icon: 'battery-quarter', unit: 'V', min: 0 }),
      numberField('referenceVariable', {
        icon: 'home',
        whole: true,
        min: LAST_STORABLE_VARIABLE + 1,
        max: 255,
      }),
    ],
  },
  more: [
    choiceField('model', ['auto', ...MODELS.map(({ name }) => name)], { icon: 'microchip' }),
    numberField('motor', { icon: 'hashtag', default: '0', whole: true, min: 0, max: 254 }),
    numberField('replyId', { icon: 'reply', default: '2', whole: true, min: 0, max: 2047 }),
    numberField('fullSteps', { icon: 'sun-o', default: '200', whole: true, min: 1, max: 65_535 }),
    microsteps,
    choiceField('speedUnit', SPEED_UNITS, { icon: 'tachometer' }),
    numberField('heartbeat', {
      icon: 'heartbeat',
      unit: 'ms',
      whole: true,
      min: 0,
      max: 65_535,
      check: ({ heartbeat }) =>
        asAmount(heartbeat) > 0 && asAmount(heartbeat) < SHORTEST_HEARTBEAT_MS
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
