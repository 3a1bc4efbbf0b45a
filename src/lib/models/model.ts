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
  /** The port numbers of IN0, IN1 and so on. */
  readonly inputPorts?: readonly number[];
  readonly outputs?: number;
  /** Whether GIO 8, 1 and GIO 9, 1 are supply voltage and temperature. */
  readonly supplyAndTemperature?: boolean;
  readonly programSize?: number;
  readonly interrupts?: readonly number[];
}

/** User variables above this one live in RAM only. */
export const LAST_STORABLE_VARIABLE = 55;
