import type { MotorMemory } from '../module/memory';
import type { Module } from '../module/module';
import type { Registers } from './registers';
import type { StallFlags } from './stall-flags';

export const ENCODER_CHOICES = ['auto', 'builtIn', 'external', 'off'] as const;
export type EncoderChoice = (typeof ENCODER_CHOICES)[number];

/** What an axis knows of the machine that the motor's own checks need. */
export interface Checks {
  readonly encoder: EncoderChoice;
  readonly minSupplyVolts: number;
  readonly fullSteps: number;
  readonly isRotary: boolean;
  periodSteps(): number;
  toleranceSteps(): number;
  /** In the axis's unit, for messages. */
  describeDistance(microsteps: number): string;
}

export const WITHOUT_AXIS: Checks = {
  encoder: 'off',
  minSupplyVolts: 0,
  fullSteps: 200,
  isRotary: false,
  periodSteps: () => Infinity,
  toleranceSteps: () => Infinity,
  describeDistance: (microsteps) => `${microsteps} microsteps`,
};

/** What every part of a motor works with. A part that needs more says so in its own context. */
export interface MotorBasics {
  readonly module: Module;
  readonly number: number;
  /** For messages. */
  readonly where: string;
  readonly memory: MotorMemory;
  readonly checks: Checks;
  readonly registers: Registers;
  readonly flags: StallFlags;
  /** Lets a stall be announced. */
  readFlags(): Promise<void>;
}
