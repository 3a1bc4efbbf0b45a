import { findModel, MODELS, TMCM_1140 } from '../../lib/models/catalogue';
import type { Model } from '../../lib/models/model';
import { SPEED_UNITS, UNITS } from '../../lib/units/axis-options';
import { asText, isEnv, type Settings } from '../shared/settings';
import { shownUnits } from '../shared/units';

/** The settings of the axis that a form points at, or its own if it is the form of an axis. */
function axisOf(settings: Settings): Settings | undefined {
  if ('bus' in settings) return settings;
  return (RED.nodes.node(asText(settings.axis)) as Settings | null) ?? undefined;
}

/** Blank where the axis is missing, or an environment variable decides. */
function unitsOf(settings: Settings): ReturnType<typeof shownUnits> {
  const axis = axisOf(settings);
  const unit = UNITS.find((it) => it === (asText(axis?.unit) || 'microsteps'));
  const speedUnit = SPEED_UNITS.find((it) => it === (asText(axis?.speedUnit) || 'perSecond'));
  const unknown = { position: '', velocity: '', acceleration: '' };
  if (!axis || !unit || (unit === 'custom' && isEnv(axis.unitName))) return unknown;
  const shown = shownUnits({
    unit,
    unitName: asText(axis.unitName),
    speedUnit: speedUnit ?? 'rpm',
  });
  return speedUnit ? shown : { ...unknown, position: shown.position };
}

export function positionUnit(settings: Settings): string {
  return unitsOf(settings).position;
}

export function velocityUnit(settings: Settings): string {
  return unitsOf(settings).velocity;
}

export function accelerationUnit(settings: Settings): string {
  return unitsOf(settings).acceleration;
}

/** The axis's model, unless only the module itself can tell. */
export function chosenModel(settings: Settings): Model | undefined {
  return findModel(asText(axisOf(settings)?.model));
}

/** Every model that the axis may turn out to be, the likeliest first. */
export function possibleModels(settings: Settings): Model[] {
  const chosen = chosenModel(settings);
  return chosen ? [chosen] : [...new Set([TMCM_1140, ...MODELS])];
}
