import { TmclError } from '../../lib/errors';
import { type AxisConfig, checkAxisOptions } from '../../lib/units/axis-options';
import { axisOptions } from '../../nodes/shared/axis-settings';
import { Settings as SettingsReader } from '../../nodes/shared/settings';
import type { Settings } from './settings';

/**
 * Some of an axis's settings as a deploy would read them, with defaults for all others. Undefined if
 * one of them is wrong, or is an environment variable.
 */
export function axisConfigOf(axis: Settings, names: readonly string[]): AxisConfig | undefined {
  const chosen = Object.fromEntries(names.map((name) => [name, axis[name]]));
  try {
    return checkAxisOptions(axisOptions(new SettingsReader(chosen)));
  } catch (error) {
    if (error instanceof TmclError) return undefined;
    throw error;
  }
}
