import { MODELS } from '../../lib/models/catalogue';
import { findParameter, type Parameter } from '../../lib/models/parameter';
import {
  type AxisOptions,
  type NamedPosition,
  type RawSetting,
  SPEED_UNITS,
  unitNames,
  UNITS,
} from '../../lib/units/axis-options';
import { ENCODER_CHOICES } from '../../lib/motor/basics';
import { isSwitch, toRawValue } from '../../lib/parameters/value';
import { invalidSetting, Settings } from './settings';

/** Turns text into values. Whether they make sense is for the axis to say. */
export function axisOptions(settings: Settings): AxisOptions {
  const unit = settings.choice('unit', UNITS);
  const speedUnit = settings.choice('speedUnit', SPEED_UNITS);
  const unitName = unit === 'custom' ? settings.text('unitName') : undefined;
  const names = unitNames({ unit, unitName, speedUnit });
  const numbers = (keys: (keyof AxisOptions)[], inUnit?: string): AxisOptions =>
    Object.fromEntries(keys.map((key) => [key, settings.number(key, { unit: inUnit })]));
  return {
    ...numbers(['address', 'motor', 'replyId', 'fullSteps', 'corrections', 'referenceVariable']),
    ...numbers(['minSupply'], 'V'),
    microsteps:
      settings.text('microsteps')?.toLowerCase() === 'auto'
        ? 'auto'
        : settings.number('microsteps'),
    ...numbers(['runCurrent', 'standbyCurrent']),
    ...numbers(
      ['travelPerRev', 'minPosition', 'maxPosition', 'period', 'backlash', 'tolerance'],
      names.position,
    ),
    ...numbers(['velocity', 'maxVelocity'], names.velocity),
    ...numbers(['acceleration'], names.acceleration),
    model: settings.text('model'),
    unit,
    unitName,
    speedUnit,
    encoder: settings.choice('encoder', ENCODER_CHOICES),
    positions: settings.list('positions')?.map((item) => namedPosition(item, names.position)),
    invert: settings.flag('invert', false),
    requireReference: settings.flag('requireReference', false),
    stopOnClose: settings.flag('stopOnClose', true),
    heartbeatMs: settings.number('heartbeat'),
    settings: settings.list('settings')?.map(rawSetting),
  };
}

function namedPosition(item: unknown, unit: string): NamedPosition {
  const entry = new Settings(Object(item) as object);
  const [name, position] = [entry.text('name'), entry.number('position', { unit })];
  if (name !== undefined && position !== undefined) return { name, position };
  throw invalidSetting('positions', 'a list of names, each with a position', name ?? item);
}

function rawSetting(item: unknown): RawSetting {
  const entry = new Settings(Object(item) as object);
  const [parameter, given] = [entry.text('parameter'), entry.value('value')];
  if (parameter === undefined || given === undefined) {
    throw invalidSetting('settings', 'a list of parameters, each with a value', parameter ?? item);
  }
  const code = 'TMCL_INVALID_CONFIG';
  return { parameter, value: toRawValue(switchNamed(parameter), given, 'setting value', { code }) };
}

/** The model is not known yet, so a parameter counts as a switch if it is one on any. */
function switchNamed(name: string): Parameter | undefined {
  const key = /^\d+$/.test(name) ? Number(name) : name;
  return MODELS.flatMap((model) => findParameter(model.axisParameters, key) ?? []).find(isSwitch);
}
