/** `'01 06'` as bytes. */
export const bytes = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

/** Bytes as `'01 06'`, the way the manuals print them. */
export const hex = (buffer) =>
  [...buffer].map((byte) => byte.toString(16).toUpperCase().padStart(2, '0')).join(' ');
