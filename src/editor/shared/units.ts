import { type AxisConfig, unitNames } from '../../lib/units/axis-options';
import { findText, text } from './text';

type AxisUnits = Pick<AxisConfig, 'unit' | 'unitName' | 'speedUnit'>;

/** Translates a unit of the library's, such as `microsteps/s²`. */
export function unitText(unit: string): string {
  return unit.replace(/^[a-z]+/, (word) => findText(`common.units.${word}`) ?? word);
}

/** An axis's units in the editor's language. A unit of the user's own stays as it was typed. */
export function shownUnits({ unit, unitName, speedUnit }: AxisUnits): ReturnType<typeof unitNames> {
  const position = (unit === 'custom' && unitName?.trim()) || text(`common.units.${unit}`);
  const names = unitNames({ unit: 'custom', unitName: position, speedUnit });
  if (speedUnit !== 'rpm' && speedUnit !== 'internal') return names;
  return {
    position,
    velocity: unitText(names.velocity),
    acceleration: unitText(names.acceleration),
  };
}
