import fc from 'fast-check';

export const upTo = (max) => fc.nat({ max });
export const oneOf = (...values) => fc.constantFrom(...values);
/** Absent but for one time in `times`. A shrunk scenario keeps only those that matter. */
export const rarely = (times, ...values) =>
  oneOf(...values, ...Array(values.length * (times - 1)).fill(undefined));

/** Mostly the first, so that things meet. */
export const axis = oneOf(0, 0, 0, 1, 1, 2);
/** Both within a time-out and over several. */
export const ms = fc.oneof(upTo(95), upTo(150), upTo(700));
/** Of fine steps: mostly short, but also past a quarter turn, and past the soft limits. */
export const thousands = oneOf(
  ...[-4, -3, -2, -1, 0, 1, 2, 3, 4].flatMap((near) => [near, near]),
  ...[-14, -12, -9, 10, 14, 16, 18],
);
