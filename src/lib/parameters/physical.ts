import type { Parameter } from '../models/parameter';
import { ampsOf } from '../models/units';
import type { Axis } from '../axis/axis';
import { rampUnits } from '../motor/kinematics';
import { tidy } from '../numbers';

export interface Physical {
  readonly scaled: number;
  readonly unit: string;
}

const MS_PER_TICK = 10;

/** A raw value in the axis's units, where the parameter has a unit and the model's scale is known. */
export function physicalValue(
  axis: Axis,
  { quantity, min, state }: Parameter,
  value: number,
): Physical | undefined {
  const { scale, module, config, motor } = axis;
  // A size, unlike a position or a velocity, does not turn round with the axis.
  const directed = min < 0 ? value : value * scale.sign;
  switch (quantity) {
    case 'position':
      return scale.knowsPositions
        ? {
            scaled: state ? axis.positionAt(value) : scale.toPosition(directed),
            unit: scale.positionUnit,
          }
        : undefined;
    case 'velocity':
    case 'acceleration': {
      const units = rampUnits(motor.registers);
      if (!units) return undefined;
      const [perUnit, unit, inSteps] =
        quantity === 'velocity'
          ? [units.pps, scale.velocityUnit, 'microsteps/s']
          : [units.pps2, scale.accelerationUnit, 'microsteps/s²'];
      const steps = scale.sign * directed * perUnit;
      return config.speedUnit === 'internal'
        ? { scaled: tidy(steps), unit: inSteps }
        : { scaled: tidy(steps / scale.ppsPerSpeedUnit), unit };
    }
    case 'current':
      return (
        module.model.fullScale && { scaled: tidy(ampsOf(value, module.model.fullScale)), unit: 'A' }
      );
    case 'tenMs':
      return { scaled: value * MS_PER_TICK, unit: 'ms' };
    case 'ms':
      return { scaled: value >>> 0, unit: 'ms' };
    case undefined:
      return undefined;
  }
}
