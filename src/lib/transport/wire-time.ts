/** With the start and the stop bit. */
const BITS_PER_BYTE = 10;

/** How long bytes take on a serial line; 0 where its speed is unknown. */
export function wireMs(bytes: number, bitsPerSecond: number): number {
  return bitsPerSecond && (bytes * BITS_PER_BYTE * 1000) / bitsPerSecond;
}
