/** The whole number that only the noise of binary fractions hides, as in 1.1 * 100. Else `value`. */
export function snapToWhole(value: number): number {
  const whole = roundEvenly(value);
  return Math.abs(value - whole) <= 1e-12 + Math.abs(whole) * 1e-14 ? whole : value;
}

/** Without the noise of binary fractions, and never minus zero. */
export function tidy(value: number, digits = 14): number {
  return Number.isInteger(value) ? value + 0 : Number(value.toPrecision(digits));
}

/** Halves go away from zero, so that mirrored moves stay mirrored. */
export function roundEvenly(value: number): number {
  return Math.sign(value) * Math.round(Math.abs(value)) + 0;
}

export function clamp(value: number, min: number, max: number): number {
  return Math.min(max, Math.max(min, value));
}
