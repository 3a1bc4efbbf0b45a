import type { Model } from './model';

/** The TMC429's ramp generator runs from a 16 MHz clock and takes values up to 2047. */
const CLOCK_HZ = 16e6;
export const RAMP_VALUE_LIMIT = 2047;
const LARGEST_DIVISOR = 13;
export const DIVISORS = Array.from({ length: LARGEST_DIVISOR + 1 }, (_, divisor) => divisor);
/** Up to this speed value the chip can brake with half the usual least acceleration. */
const GENTLE_BRAKING_VELOCITY = 1448;
/** An acceleration value of this size is set to within half a percent. */
const FINE_ACCELERATION = 100;
/** A speed value of this size is set to within one percent. */
const FINE_VELOCITY = 50;
const CURRENT_STEPS = 32;
const SETTINGS_PER_CURRENT_STEP = 8;
const PRESCALER_UNIT = 512;

export interface Range {
  readonly min: number;
  readonly max: number;
}

/** Microsteps a second for one unit of velocity. */
export function ppsPerVelocityUnit(pulseDivisor: number): number {
  return CLOCK_HZ / 2 ** (pulseDivisor + 16);
}

/** Microsteps a second squared for one unit of acceleration. */
export function pps2PerAccelerationUnit(pulseDivisor: number, rampDivisor: number): number {
  return CLOCK_HZ ** 2 / 2 ** (pulseDivisor + rampDivisor + 29);
}

/** Outside this range the chip cannot work out its braking, and the motor swings round its target. */
export function accelerationRange(
  pulseDivisor: number,
  rampDivisor: number,
  velocity: number,
): Range {
  const difference = rampDivisor - pulseDivisor;
  const leastExponent = difference - (velocity <= GENTLE_BRAKING_VELOCITY ? 2 : 1);
  return {
    min: 2 ** Math.max(0, leastExponent),
    max: Math.min(RAMP_VALUE_LIMIT, Math.floor(2 ** (difference + 12)) - 1),
  };
}

/** The divisor with the finest speed steps that still reaches `pps`, and if it can `pps2`. */
export function choosePulseDivisor(pps: number, pps2 = 0): number | undefined {
  const valueAt = (divisor: number): number => pps / ppsPerVelocityUnit(divisor);
  const reaching = DIVISORS.filter((divisor) => valueAt(divisor) <= RAMP_VALUE_LIMIT);
  const accelerates = (divisor: number): boolean =>
    DIVISORS.some(
      (ramp) =>
        pps2 <= accelerationRange(divisor, ramp, 0).max * pps2PerAccelerationUnit(divisor, ramp),
    );
  const both = reaching.findLast(
    (divisor) => valueAt(divisor) >= FINE_VELOCITY && accelerates(divisor),
  );
  return both ?? reaching.at(-1);
}

/** A divisor that expresses `pps2` finely and leaves room above it; `preferred` if that one does. */
export function chooseRampDivisor(pps2: number, pulseDivisor: number, preferred: number): number {
  const valueAt = (divisor: number): number =>
    pps2 / pps2PerAccelerationUnit(pulseDivisor, divisor);
  const mostAt = (divisor: number): number => accelerationRange(pulseDivisor, divisor, 0).max;
  if (valueAt(preferred) >= FINE_ACCELERATION && valueAt(preferred) <= mostAt(preferred)) {
    return preferred;
  }
  let divisor = 0;
  while (
    divisor < LARGEST_DIVISOR &&
    (valueAt(divisor) < 2 * FINE_ACCELERATION || mostAt(divisor) < 1)
  ) {
    divisor++;
  }
  return divisor;
}

type FullScale = NonNullable<Model['fullScale']>;

/** Setting 0 is a thirty-second of the full current, not off. */
export function ampsOf(setting: number, { nominalAmps }: FullScale): number {
  return ((Math.floor(setting / SETTINGS_PER_CURRENT_STEP) + 1) / CURRENT_STEPS) * nominalAmps;
}

/** The currents that can be asked for. */
export function ampsRange({ atMostAmps }: FullScale): Range {
  return { min: atMostAmps / CURRENT_STEPS, max: atMostAmps };
}

/** The largest setting that stays at or below `amps`, even on the strongest module of its kind. */
export function currentSetting(amps: number, { atMostAmps }: FullScale): number {
  return SETTINGS_PER_CURRENT_STEP * (Math.floor((CURRENT_STEPS * amps) / atMostAmps) - 1);
}

/** The prescaler value with which an encoder counts in microsteps. */
export function encoderPrescaler(microstepsPerRev: number, countsPerRev: number): number {
  return Math.round((PRESCALER_UNIT * microstepsPerRev) / countsPerRev);
}
