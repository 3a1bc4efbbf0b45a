import {
  type AxisOptions,
  type RawSetting,
  SPEED_UNITS,
  UNITS,
} from '../../lib/motion/axis-options';
import { invalidSetting, Settings } from './settings';

const NUMBERS = [
  'address',
  'motor',
  'replyId',
  'fullSteps',
  'travelPerRev',
  'velocity',
  'acceleration',
  'maxVelocity',
  'microsteps',
  'runCurrent',
  'standbyCurrent',
  'minPosition',
  'maxPosition',
] as const satisfies (keyof AxisOptions)[];

/** Turns text into values. Whether they make sense is for the axis to say. */
export function axisOptions(settings: Settings): AxisOptions {
  return {
    ...Object.fromEntries(NUMBERS.map((name) => [name, settings.number(name)])),
    model: settings.text('model'),
    unit: settings.choice('unit', UNITS),
    speedUnit: settings.choice('speedUnit', SPEED_UNITS),
    invert: settings.flag('invert', false),
    requireReference: settings.flag('requireReference', false),
    stopOnClose: settings.flag('stopOnClose', true),
    heartbeatMs: settings.number('heartbeat'),
    settings: settings.list('settings')?.map(rawSetting),
  };
}

function rawSetting(item: unknown): RawSetting {
  const entry = new Settings(Object(item) as object);
  const parameter = entry.text('parameter');
  const value = entry.number('value', { whole: true });
  if (parameter !== undefined && value !== undefined) return { parameter, value };
  throw invalidSetting('settings', 'a list of parameters, each with a value', parameter ?? item);
}
