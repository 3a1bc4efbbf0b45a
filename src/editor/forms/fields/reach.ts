import { type Reach, reachOf } from '../../../lib/commissioning/reach';
import { TMCM_1140 } from '../../../lib/models/catalogue';
import type { Range } from '../../../lib/models/units';
import { tidy } from '../../../lib/numbers';
import { axisConfigOf } from '../../shared/axis-config';
import { element } from '../../shared/dom';
import { isBlank, type Settings } from '../../shared/settings';
import { text } from '../../shared/text';
import { accelerationUnit, chosenModel, positionUnit, velocityUnit } from '../axis-facts';
import type { Field } from '../field';

const DECIDING = [
  ...['model', 'unit', 'unitName', 'travelPerRev', 'fullSteps', 'microsteps'],
  ...['speedUnit', 'maxVelocity', 'velocity', 'acceleration'],
];
const DIGITS = 3;

function reachIn(settings: Settings): Reach | undefined {
  const config = axisConfigOf(settings, DECIDING);
  return config && reachOf(config, config.model ?? TMCM_1140);
}

/** A warning and no error, since the module may turn out to be another than is assumed. */
export function misfitWarning(name: Reach['misfit'], settings: Settings): string | undefined {
  const { misfit, microsteps = 0, finest } = reachIn(settings) ?? {};
  if (misfit !== name) return undefined;
  const problem = text('axis.reach.misfit', { microsteps });
  return finest ? `${problem} ${text('axis.reach.fitsWith', { finest })}` : problem;
}

/** What the settings come to, line by line. */
export function reachLines(settings: Settings): string[] {
  const reach = reachIn(settings);
  if (!reach) return [];
  const { microsteps, resolution, velocities, accelerations, isAssumed } = reach;
  const unit = positionUnit(settings);
  const range = (key: string, { min, max }: Range, inUnit: string): string =>
    text(`axis.reach.${key}`, { min: inward(min, 1), max: inward(max, -1), unit: inUnit });
  return [
    settings.unit === 'microsteps'
      ? text('axis.reach.microsteps', { microsteps })
      : text('axis.reach.resolution', { microsteps, resolution: plain(resolution), unit }),
    velocities && range('velocities', velocities, velocityUnit(settings)),
    accelerations && range('accelerations', accelerations, accelerationUnit(settings)),
    isBlank(settings.period) &&
      text('axis.reach.positions', { farthest: inward(reach.farthest, -1), unit }),
    !velocities && isBlank(settings.maxVelocity) && text('axis.reach.needsTop'),
    isAssumed && text('axis.reach.assumesMicrosteps'),
    velocities &&
      !chosenModel(settings) &&
      text('axis.reach.assumesModel', { model: TMCM_1140.name }),
  ].filter((line) => typeof line === 'string');
}

/** Rounds the end of a range so that the figure shown still lies inside it. */
function inward(value: number, direction: 1 | -1): string {
  const step = 10 ** (Math.floor(Math.log10(value)) + 1 - DIGITS);
  return plain(direction * Math.ceil(tidy((direction * value) / step)) * step);
}

/** Without an exponent. */
function plain(value: number): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: DIGITS, useGrouping: false });
}

/** It holds no setting, and follows the others as they are typed. */
export const REACH: Field = {
  name: 'reach',
  icon: 'calculator',
  defaults: {},
  problem: () => undefined,
  render(slot, { id }) {
    const card = element('div', { id, className: 'tmcl-card' });
    slot.append(card);
    return {
      read: () => ({}),
      refresh(settings) {
        const lines = reachLines(settings);
        const shown = lines.length > 0 ? lines : [text('axis.reach.unknown')];
        card.replaceChildren(...shown.map((line) => element('div', {}, line)));
      },
    };
  },
};
