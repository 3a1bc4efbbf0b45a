import { MODELS } from '../../lib/models/catalogue';
import { findParameter, type Parameter } from '../../lib/models/parameter';
import {
  type AxisOptions,
  type RawSetting,
  SPEED_UNITS,
  UNITS,
} from '../../lib/motion/axis-options';
import { isSwitch, toRawValue } from '../../lib/parameters/value';
import { invalidSetting, Settings } from './settings';

/** Turns text into values. Whether they make sense is for the axis to say. */
export function axisOptions(settings: Settings): AxisOptions {
  const unit = settings.choice('unit', UNITS);
  const speedUnit = settings.choice('speedUnit', SPEED_UNITS);
  const velocityUnit = speedUnit === 'perSecond' ? `${unit}/s` : speedUnit;
  const accelerationUnit = speedUnit === 'internal' ? speedUnit : `${velocityUnit}/s`;
  const numbers = (names: (keyof AxisOptions)[], inUnit?: string): AxisOptions =>
    Object.fromEntries(names.map((name) => [name, settings.number(name, { unit: inUnit })]));
  return {
    ...numbers(['address', 'motor', 'replyId', 'fullSteps', 'microsteps']),
    ...numbers(['runCurrent', 'standbyCurrent']),
    ...numbers(['travelPerRev', 'minPosition', 'maxPosition'], unit),
    ...numbers(['velocity', 'maxVelocity'], velocityUnit),
    ...numbers(['acceleration'], accelerationUnit.replace('/s/s', '/s²')),
    model: settings.text('model'),
    unit,
    speedUnit,
    invert: settings.flag('invert', false),
    requireReference: settings.flag('requireReference', false),
    stopOnClose: settings.flag('stopOnClose', true),
    heartbeatMs: settings.number('heartbeat'),
    settings: settings.list('settings')?.map(rawSetting),
  };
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
