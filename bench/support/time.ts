import type { Clock } from '../../src/lib/async/clock';

/** The system's monotonic clock, on which all processes agree, Python's included. */
export function nowMs(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}

/** For a simulated module that runs no program, and so needs no timer. */
export function clockAt(read: () => number): Clock {
  return { nowMs: read, after: () => ({ cancel: () => undefined }) };
}

/** A request and its reply are 18 bytes, each with a start and a stop bit. */
export function exchangeMs(baudRate: number): number {
  return 180_000 / baudRate;
}

/** From 0 to 1. The values spread evenly, and are the same in every run. */
export function scatter(index: number): number {
  return (index * 0.618_033_988_75) % 1;
}
