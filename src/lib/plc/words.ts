import { clamp, roundEvenly, tidy } from '../numbers';

export const WORD_ORDERS = ['highFirst', 'lowFirst'] as const;
export const WORD_BYTES = 2;

/** How a position or a velocity becomes two words. */
export interface Coding {
  /** Counts for each of the axis's units. */
  readonly scale: number;
  readonly wordOrder: (typeof WORD_ORDERS)[number];
}

const [LEAST, MOST] = [-(2 ** 31), 2 ** 31 - 1];

export function fitsLong(value: number, { scale }: Coding): boolean {
  const counts = roundEvenly(value * scale);
  return counts >= LEAST && counts <= MOST;
}

/** What does not fit stays at the end of the range, and is never wrapped. */
export function toLong(value: number, { scale, wordOrder }: Coding): number[] {
  const counts = clamp(roundEvenly(value * scale), LEAST, MOST);
  const words = [counts >>> 16, counts & 0xffff];
  return wordOrder === 'highFirst' ? words : words.toReversed();
}

export function fromLong(words: readonly number[], { scale, wordOrder }: Coding): number {
  const [high = 0, low = 0] = wordOrder === 'highFirst' ? words : words.toReversed();
  return tidy(((high << 16) | low) / scale);
}

export function packBits<Name extends string>(
  names: readonly Name[],
  levels: Record<Name, boolean>,
): number {
  return names.reduce((word, name, bit) => (levels[name] ? word | (1 << bit) : word), 0);
}

export function unpackBits<Name extends string>(
  names: readonly Name[],
  word: number,
): Record<Name, boolean> {
  const levels = names.map((name, bit) => [name, (word & (1 << bit)) !== 0]);
  return Object.fromEntries(levels) as Record<Name, boolean>;
}

export function readWords(bytes: Uint8Array): number[] {
  const buffer = Buffer.from(bytes);
  return Array.from({ length: bytes.length / WORD_BYTES }, (_, index) =>
    buffer.readUInt16BE(index * WORD_BYTES),
  );
}

export function toBytes(words: readonly number[]): Buffer {
  return Buffer.from(words.flatMap((word) => [word >> 8, word & 0xff]));
}
