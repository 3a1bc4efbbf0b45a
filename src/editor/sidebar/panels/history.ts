import type { MotionSample } from '../../../lib/commissioning/sampler';

export const TRACES = ['position', 'velocity', 'load', 'deviation'] as const;
export type Trace = (typeof TRACES)[number];

const KEPT_MS = 10 * 60_000;
/** Samples further apart were not taken in one go, so no line joins them. */
const GAP_MS = 2500;
const NOTHING = { position: null, velocity: null, load: null, deviation: null };

/** The samples of the last ten minutes. */
export class History {
  private samples: MotionSample[] = [];
  /** What turns the runtime's clock into the time of day. */
  private offsetMs = 0;

  /** @param nowMs By the runtime's clock, which was at `wallMs` then. */
  add(samples: readonly MotionSample[], nowMs: number, wallMs: number): void {
    // That clock starts again when Node-RED does.
    const kept = this.samples.filter(({ atMs }) => atMs > nowMs - KEPT_MS);
    const restarted = (kept.at(-1)?.atMs ?? 0) > nowMs;
    this.samples = restarted ? [...samples] : [...kept, ...samples];
    this.offsetMs = wallMs - nowMs;
  }

  /** Seconds up to `endMs`, which are negative, and one trace's values at them. */
  series(trace: Trace, endMs: number, spanMs: number): [number[], (number | null)[]] {
    const shown = this.samples
      .filter(({ atMs }) => atMs >= endMs - spanMs - GAP_MS && atMs <= endMs)
      .flatMap((sample, index, all) => {
        const isAfterGap = sample.atMs - (all[index - 1] ?? sample).atMs > GAP_MS;
        return isAfterGap ? [{ ...NOTHING, atMs: sample.atMs - 1 }, sample] : [sample];
      });
    return [shown.map(({ atMs }) => (atMs - endMs) / 1000), shown.map((sample) => sample[trace])];
  }

  /** All samples up to `endMs`. The units are the library's names, the same in every language. */
  toCsv(endMs: number, positionUnit: string, velocityUnit: string): string {
    const samples = this.samples.filter(({ atMs }) => atMs <= endMs);
    const startMs = samples[0]?.atMs ?? 0;
    const head = [
      ...['time', 'seconds', `position (${positionUnit})`, `velocity (${velocityUnit})`],
      ...['load', `deviation (${positionUnit})`],
    ]
      // A unit of the user's own may hold anything.
      .map((title) => (/[",]/.test(title) ? `"${title.replaceAll('"', '""')}"` : title))
      .join(',');
    const lines = samples.map((sample) =>
      [
        new Date(sample.atMs + this.offsetMs).toISOString(),
        ((sample.atMs - startMs) / 1000).toFixed(3),
        ...TRACES.map((trace) => sample[trace] ?? ''),
      ].join(','),
    );
    return `${[head, ...lines].join('\r\n')}\r\n`;
  }
}
