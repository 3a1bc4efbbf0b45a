import type { Command } from '../protocol/command';
import { MoveType, Op } from '../protocol/instructions';
import type { Parameter } from './parameter';

/** What the host needs to know of a kind of module. A field is left out where it is unknown. */
export interface Model {
  /** Such as `TMCM-1140`. */
  readonly name: string;
  /** As the version command reports it. */
  readonly number?: number;
  readonly motors?: number;
  /** `divisors`: values up to 2047, scaled by two divisors. `pps`: microsteps a second. */
  readonly speeds?: 'divisors' | 'pps';
  readonly axisParameters: readonly Parameter[];
  /** Banks 0 and 3. */
  readonly globalParameters: readonly Parameter[];
  /** Amperes RMS at setting 255, and the highest figure that it may really be. */
  readonly fullScale?: { readonly nominalAmps: number; readonly atMostAmps: number };
  /** Of the built-in encoder. */
  readonly encoderCountsPerRev?: number;
  /** The vendor calls its parameter 210 a resolution, so no prescaler is written there unasked. */
  readonly prescalerInDoubt?: true;
  /** Whether `MVP COORD` takes several motors at once. */
  readonly multiAxisMoves?: true;
  /** The port numbers of IN0, IN1 and so on. */
  readonly inputPorts?: readonly number[];
  readonly outputs?: number;
  /** The value of SIO 0, 0 that switches all pull-ups on (1). */
  readonly allPullUps?: number;
  /** Whether GIO 8, 1 is known to be the supply voltage, and GIO 9, 1 the temperature. */
  readonly supplyAndTemperature?: 'both' | 'supplyOnly';
  readonly programSize?: number;
  readonly interrupts?: readonly number[];
}

/** User variables above this one live in RAM only. */
export const LAST_STORABLE_VARIABLE = 55;

/** In the motor field of a multi-axis move, above one bit for each motor. */
export const MultiAxis = { interpolated: 0x40, independent: 0x80 } as const;
const MOTOR_BITS = [0, 1, 2, 3, 4, 5];

/** The motors that a command names: its own, or those of a multi-axis move. They may not exist. */
export function motorsNamedBy(model: Model, { opcode, type, motor }: Command): number[] {
  const toCoordinate = (opcode === Op.MVP || opcode === Op.MVPA) && type === MoveType.coordinate;
  const kind = motor & (MultiAxis.interpolated | MultiAxis.independent);
  const isMask = kind === MultiAxis.interpolated || kind === MultiAxis.independent;
  const motors = MOTOR_BITS.filter((bit) => motor & (1 << bit));
  return model.multiAxisMoves && toCoordinate && isMask && motors.length > 0 ? motors : [motor];
}

/** The end of an error's advice. A module that has said what it is cannot be named as another. */
export function orNameTheModel({ number }: Model): string {
  return number === undefined ? ', or name the model that it matches in the axis.' : '.';
}
