/** Far above any value, yet a list of 100,000 points fits. */
export const LONGEST_VALUE_BYTES = 16 * 2 ** 20;

// eslint-disable-next-line no-control-regex
const NO_TEXT = /[\0-\x08\x0e-\x1f\ufffd]/;

/** A buffer of text as that text, which is how it comes from a socket or a file. All else as it is. */
export function decoded(value: unknown): unknown {
  if (!(value instanceof Uint8Array) || value.length > LONGEST_VALUE_BYTES) return value;
  const text = new TextDecoder().decode(value);
  return NO_TEXT.test(text) ? value : text;
}
