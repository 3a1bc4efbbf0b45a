import { findModel, MODELS, TMCM_1140 } from '../../lib/models/catalogue';
import type { Model } from '../../lib/models/model';
import { findText, text } from '../shared/text';
import { asText, type Settings } from '../shared/settings';

/** The settings of the axis that a form points at, or its own if it is the form of an axis. */
function axisOf(settings: Settings): Settings | undefined {
  if ('bus' in settings) return settings;
  return (RED.nodes.node(asText(settings.axis)) as Settings | null) ?? undefined;
}

export function positionUnit(settings: Settings): string {
  const axis = axisOf(settings);
  const unit = asText(axis?.unit) || 'microsteps';
  return (axis && findText(`common.units.${unit}`)) ?? '';
}

export function velocityUnit(settings: Settings): string {
  return speedUnit(settings, '/s', '');
}

export function accelerationUnit(settings: Settings): string {
  return speedUnit(settings, '/s²', '/s');
}

function speedUnit(settings: Settings, afterPosition: string, afterRpm: string): string {
  const position = positionUnit(settings);
  switch (asText(axisOf(settings)?.speedUnit) || 'perSecond') {
    case 'perSecond':
      return position && position + afterPosition;
    case 'rpm':
      return text('common.units.rpm') + afterRpm;
    case 'internal':
      return text('common.units.internal');
    default:
      return '';
  }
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
